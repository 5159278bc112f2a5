globalThis.shelfIsUnderTest = true;
