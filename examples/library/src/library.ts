export interface Book {
  title: string;
  copies: number;
}

export interface Loan {
  title: string;
  member: string;
}

export class Library {
  constructor(
    private readonly books: Book[],
    private readonly loans: Loan[],
  ) {}

  available(title: string): number {
    const copies = this.books.find((book) => book.title === title)?.copies ?? 0;
    return copies - this.loans.filter((loan) => loan.title === title).length;
  }

  lend(title: string, member: string): void {
    if (this.available(title) === 0) throw new Error(`No copy of ${title} is in`);
    this.loans.push({ title, member });
  }
}
