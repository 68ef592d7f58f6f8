import type { EnvironmentContext, JestEnvironment, JestEnvironmentConfig } from '@jest/environment';
import type { Circus } from '@jest/types';
import { andThen, orElse, type MaybePromise } from '../support/maybe-async';
import type * as Database from './file-database';
import { installGlobals } from './install-globals';
import { addFetch } from './jsdom-fetch';
import { Lifecycle } from './lifecycle';
import { captureConsole } from './capture-console';
import { currentRun, projectAt } from './run';
import { noteTiming, reportRun } from './run-report';
import { Session, type SandboxGlobal } from './session';

export type EnvironmentClass = new (config: JestEnvironmentConfig, context: EnvironmentContext) => JestEnvironment;
type Handler = (event: Circus.Event, state: Circus.State) => MaybePromise<void>;

const WRAPPED: unique symbol = Symbol.for('jest-seedbed.environment');

export function wrapEnvironment(Base: EnvironmentClass): EnvironmentClass {
  if (WRAPPED in Base) return Base;
  return class SeedbedEnvironment extends Base {
    static readonly [WRAPPED]: boolean = true;
    readonly #session: Session;
    readonly #removeGlobals: () => void;

    constructor(config: JestEnvironmentConfig, context: EnvironmentContext) {
      super(config, context);
      const { projectConfig, globalConfig } = config;
      const global = this.global as unknown as SandboxGlobal;
      addFetch(global);
      this.#session = new Session(
        global,
        projectAt(projectConfig.rootDir),
        projectConfig,
        context.testPath,
        globalConfig,
      );
      captureConsole(
        context.console,
        () => this.#session.caseFiles.current.logs,
        this.#session.project.config.logs?.print === 'failed',
      );
      this.#removeGlobals = installGlobals(this.#session);
      if (this.#session.project.config.database) {
        this.#session.fileDatabase = new (require('./file-database') as typeof Database).FileDatabase(this.#session);
      }

      // Wrapping the instance's handler keeps us running under a subclass that never calls `super`.
      const lifecycle = new Lifecycle(this.#session);
      const theirs = (this.handleTestEvent as Handler | undefined)?.bind(this);
      const handler: Handler = (event, state) => {
        if (!theirs) return lifecycle.handle(event, state);
        if (event.name === 'test_done') return andThen(theirs(event, state), () => lifecycle.handle(event, state));
        return andThen(lifecycle.handle(event, state), () => theirs(event, state));
      };
      this.handleTestEvent = handler as JestEnvironment['handleTestEvent'];
    }

    override async setup(): Promise<void> {
      await this.#session.fileDatabase?.open();
      await super.setup();
    }

    override async teardown(): Promise<void> {
      // If no test ran, the file's scope was never left, and a mock server may still be patching `http`.
      await orElse(
        () => this.#session.scopes.file.entry.restore(),
        () => undefined,
      );
      await this.#session.fileDatabase?.close();
      const { caseFiles, fileDatabase } = this.#session;
      caseFiles.discard();
      // Without our globalSetup there is no teardown of ours either, so each file that kept anything writes the report.
      const { isAnnounced } = currentRun();
      if (isAnnounced || caseFiles.hasKept)
        noteTiming({
          runFolder: caseFiles.runFolder,
          timing: caseFiles.timing,
          templateMs: fileDatabase?.templateMs,
        });
      if (!isAnnounced && caseFiles.hasKept) reportRun(false);
      this.#removeGlobals();
      this.#session.variables.putBack();
      await super.teardown();
    }
  };
}
