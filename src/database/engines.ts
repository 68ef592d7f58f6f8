import type { Engine } from './engine';
import type * as Postgres from './postgres/engine';
import type { DatabaseConfig } from './types';

export function loadEngine(name: DatabaseConfig['engine']): Engine {
  switch (name) {
    case 'postgres':
      return (require('./postgres/engine') as typeof Postgres).postgres;
  }
}
