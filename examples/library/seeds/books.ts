import type { Book, Loan } from '../src/library';

export const books: Book[] = [
  { title: 'Emma', copies: 2 },
  { title: 'Dracula', copies: 1 },
];

export const loans: Loan[] = [];
