// A small library. Its declarations, in stack.d.ts, have three faults.

class Stack {
  constructor(items = []) {
    this.items = [...items];
  }

  push(item) {
    this.items.push(item);
    return this;
  }

  pop() {
    return this.items.pop();
  }

  isEmpty() {
    return this.items.length === 0;
  }

  async drain(visit) {
    while (!this.isEmpty()) await visit(this.pop());
    return true;
  }
}

exports.Stack = Stack;
