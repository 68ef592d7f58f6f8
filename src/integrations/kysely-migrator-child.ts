import { serveChildJob } from '../support/child-job';
import { runKysely } from './migration-runners';

serveChildJob(({ folder, url }: { folder: string; url: string }) => runKysely(folder, { url }));
