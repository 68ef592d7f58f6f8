import { render, screen } from '@testing-library/react';
import { mockApi, toHandlers } from 'jest-seedbed/msw';
import { createRenderer } from 'jest-seedbed/react';
import { db } from './seeds/_db';
import { ToDoList } from './src/to-do-list';

const api = mockApi(...toHandlers(db, 'rest', '/api'));

const renderIt = createRenderer()
  .addData('user', () => db.user.create())
  .addData('toDo', ({ user }) => db.toDo.create({ owner: user }))
  .setProps(({ user }) => ({ userId: user.id }))
  .setComponent(ToDoList)
  .setRenderFunction(render)
  .build();

test("shows the user's to-dos", async () => {
  const { toDo } = renderIt();
  expect((await screen.findByRole('listitem')).textContent).toBe(toDo.title);
  expect(api.requests).toMatchObject([{ method: 'GET', path: '/api/users/1/toDos', status: 200 }]);
});

test('says so when the server fails', async () => {
  api.fail('GET /api/users/:id/toDos', 500);
  renderIt();
  expect((await screen.findByRole('alert')).textContent).toBe('Your to-dos could not be loaded');
});

test('says when to come back after too many requests', async () => {
  api.rateLimit('/api/*', { limit: 0, windowMs: 30_000 });
  renderIt();
  expect((await screen.findByRole('alert')).textContent).toBe('Try again in 30 seconds');
});
