import type { ResolvedConfig } from '../config/types';
import type { Engine } from './engine';
import type * as Postgres from './postgres/engine';
import type * as Sqlite from './sqlite/engine';
import type { DatabaseConfig } from './types';

export function loadEngine({ database, rootDir }: ResolvedConfig): Engine {
  switch ((database as DatabaseConfig).engine) {
    case 'postgres':
      return (require('./postgres/engine') as typeof Postgres).postgres;
    case 'sqlite':
      return (require('./sqlite/engine') as typeof Sqlite).sqlite(rootDir);
  }
}
