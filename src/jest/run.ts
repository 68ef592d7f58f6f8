import { loadConfig } from '../config/load';
import type { ResolvedConfig } from '../config/types';
import { discoverSeeds, type SeedFiles } from '../seeds/discover';

/** Set by globalSetup and inherited by the workers. Under `--watch`, each round has a new value. */
const RUN_VARIABLE = 'SEEDBED_RUN';

export interface Project {
  config: ResolvedConfig;
  files: SeedFiles;
}

const projects: Map<string, Project & { run: string }> = new Map();

const begun: WeakSet<object> = new WeakSet();

/** Several projects' hooks may begin the same run, which Jest identifies by its global config. */
export function beginRun(globalConfig: object): void {
  if (begun.has(globalConfig)) return;
  begun.add(globalConfig);
  process.env[RUN_VARIABLE] = `${process.pid}-${Date.now().toString(36)}`;
}

export function endRun(): void {
  delete process.env[RUN_VARIABLE];
  projects.clear();
}

/** A project's config and seed files, read once a run in each worker. */
export function projectAt(rootDir: string): Project {
  const run = process.env[RUN_VARIABLE];
  const known = projects.get(rootDir);
  if (known && known.run === run) return known;
  const config = loadConfig(rootDir);
  const project = { config, files: discoverSeeds(config) };
  if (run) projects.set(rootDir, { ...project, run });
  return project;
}
