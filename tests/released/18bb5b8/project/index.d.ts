export class Shelf {
  add(title: string): this;
  take(): string;
  each(visit: (title: string, position: number) => void): void;
  clear(): void;
}
export const capacity: number;
export function find(title: string): string;
export function find(position: number): string;
export function load(): Shelf;
export interface Card {
  title: string;
  pages: number;
  author: string;
}
export function card(): Card;
export function blankCard(): Card;
// tscheck-ignore member-type: kept for old users
export const legacy: string;
