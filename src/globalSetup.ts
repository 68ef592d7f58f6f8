import type { Config } from '@jest/types';
import { beginRun, projectAt } from './jest/run';

async function globalSetup(globalConfig: Config.GlobalConfig, projectConfig: Config.ProjectConfig): Promise<void> {
  beginRun(globalConfig);
  projectAt(projectConfig.rootDir);
}

export = globalSetup;
