class Shelf {
  #books = [];
  add(title) {
    this.#books.push(title);
  }
  take() {
    return this.#books.pop();
  }
  each(visit) {
    this.#books.forEach((title, position) => visit(position, title));
  }
}
exports.Shelf = Shelf;
exports.capacity = "12";
exports.find = (wanted) => (typeof wanted === "number" ? [] : null);
exports.load = async () => new Shelf();
exports.card = () => ({ title: "Untitled", pages: 0, author: "Unknown" });
exports.blankCard = () => ({ title: "Untitled", pages: "none", author: "Unknown" });
exports.legacy = 1;
exports.extra = true;
