import type * as Migrator from './kysely-migrator-start';

export interface PostgresKyselyMigratorOptions {
  /** The name of the database to create. It must not exist. */
  database: string;
  /** The server: a URL, or its parts. */
  connection: string | { host?: string; port?: number; user?: string; password?: string; database?: string };
  migrationFolder: string;
}

/** A migrated database of your own, for a suite that does not use `database` in the config. */
export class PostgresKyselyMigrator {
  constructor(private readonly options: PostgresKyselyMigratorOptions) {}

  /** Creates and migrates the database, and returns the function that drops it. */
  async start(): Promise<() => Promise<void>> {
    return (require('./kysely-migrator-start') as typeof Migrator).createMigrated(this.options);
  }
}
