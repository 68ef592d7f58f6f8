import type { Config } from '@jest/types';
import type * as Template from './database/run/template';
import { beginRun, describeReplacedEnvironment, endRun, projectAt } from './jest/run';
import type * as Job from './jest/template-job';
import { seedbedError } from './support/errors';
import { notify } from './support/progress';

async function globalSetup(globalConfig: Config.GlobalConfig, projectConfig: Config.ProjectConfig): Promise<void> {
  await beginRun(globalConfig);
  try {
    const project = projectAt(projectConfig.rootDir);
    const replaced = describeReplacedEnvironment(projectConfig);
    // With a database it has to stop the run, or the tests would write to whatever DATABASE_URL names.
    if (replaced && project.config.database) throw seedbedError(replaced);
    if (replaced) notify(replaced);
    if (!project.config.database) return;
    const job = (require('./jest/template-job') as typeof Job).templateJob(project, projectConfig);
    await (require('./database/run/template') as typeof Template).ensureTemplate(job);
  } catch (error) {
    // Jest skips the teardown after a failed set-up.
    await endRun();
    throw error;
  }
}

export = globalSetup;
