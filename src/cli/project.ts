import { existsSync } from 'node:fs';
import type { Config } from '@jest/types';
import type * as JestConfig from 'jest-config';
import { FileDatabase } from '../jest/file-database';
import { resolveJestPackage } from '../jest/jest-packages';
import { beginRun, endRun, projectAt, type Project } from '../jest/run';
import { openSandbox } from '../jest/sandbox';
import type { Session } from '../jest/session';
import { seedbedError } from '../support/errors';
import { shown } from './output';

export async function readJestProjects(config?: string): Promise<Config.ProjectConfig[]> {
  const { readConfigs } = require(resolveJestPackage('jest-config')) as typeof JestConfig;
  return (await readConfigs({ $0: 'seedbed', _: [], config }, [process.cwd()])).configs;
}

async function ourJestProjects(config?: string): Promise<Config.ProjectConfig[]> {
  // In a workspace, each package may have its own copy of us.
  return (await readJestProjects(config)).filter(({ setupFilesAfterEnv }) =>
    setupFilesAfterEnv.some((file) => file === require.resolve('../setup') || /jest-seedbed.dist.setup/.test(file)),
  );
}

/** The Jest project to work on. Of several, that is the first that has a database, or else the first of ours. */
export async function findJestProject(config?: string): Promise<Config.ProjectConfig> {
  const ours = await ourJestProjects(config);
  const chosen = ours.find(({ rootDir }) => projectAt(rootDir).config.database) ?? ours[0];
  if (chosen && ours.length > 1)
    console.error(`seedbed: using the project in ${shown(chosen.rootDir)}. For another, run this in its folder.`);
  if (chosen) return chosen;
  throw seedbedError(
    "the Jest config here does not use jest-seedbed. Run `npx seedbed init`, or set preset: 'jest-seedbed'.",
  );
}

/** For commands that also make sense where there is no Jest project, as when merging reports in CI. */
export async function projectsHere(): Promise<[Project, ...Project[]]> {
  const found = existsSync('package.json') ? await ourJestProjects().catch(() => []) : [];
  const [first = process.cwd(), ...others] = found.map(({ rootDir }) => rootDir);
  return [projectAt(first), ...others.map(projectAt)];
}

/** Runs `work` in a sandbox like a test file's, with its own copy of the database, and then removes it all. */
export async function withSession<T>(
  jestConfig: Config.ProjectConfig,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  process.env.NODE_ENV ??= 'test';
  await beginRun(jestConfig);
  let database: FileDatabase | undefined;
  try {
    const session = await openSandbox(jestConfig);
    if (session.project.config.database) database = session.fileDatabase = new FileDatabase(session);
    await database?.open();
    return await work(session);
  } finally {
    await database?.close();
    await endRun();
  }
}

export function seedFailures({ seeding }: Session): string[] {
  return seeding.runner.outcomes.flatMap(({ seed, failure }) => (failure ? `seed "${seed.name}" ${failure}` : []));
}
