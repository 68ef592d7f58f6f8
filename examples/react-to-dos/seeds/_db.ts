import { createDatabase, faker, generateId, oneOf } from 'jest-seedbed';
import type { ToDo, User } from '../src/to-do-list';

export const db = createDatabase<{ user: User; toDo: ToDo }>({
  user: { id: () => generateId('user'), name: () => faker.person.fullName() },
  toDo: { id: () => generateId('toDo'), title: () => faker.lorem.words(), owner: oneOf('user') },
});
