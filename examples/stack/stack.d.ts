export class Stack<T> {
  constructor(items?: T[]);
  push(item: T): this;
  pop(): T;
  isEmtpy(): boolean;
  drain(visit: (item: T) => void): boolean;
}
