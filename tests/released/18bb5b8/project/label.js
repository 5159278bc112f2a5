module.exports = (title) => title.toUpperCase();
