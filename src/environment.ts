import { requireJestDefault } from './jest/jest-packages';
import { wrapEnvironment, type EnvironmentClass } from './jest/with-environment';

const SeedbedEnvironment: EnvironmentClass = wrapEnvironment(requireJestDefault('jest-environment-node'));

export = SeedbedEnvironment;
