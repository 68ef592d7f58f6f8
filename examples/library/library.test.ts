import { Library } from './src/library';

// Made once: the arrays that it holds are restored in place after each test.
const library = new Library(dataStore.books, dataStore.loans);

test('lending takes a copy', () => {
  library.lend('Emma', 'member-1');
  expect(library.available('Emma')).toBe(1);
});

test('the next test has that copy again', () => {
  expect(library.available('Emma')).toBe(2);
});

describe('when the last copy is out', () => {
  applySeed('lentOut');

  test('lending is refused', () => {
    expect(() => library.lend('Dracula', 'member-1')).toThrow('No copy of Dracula is in');
  });
});
