import { flag, is, mapOf, oneOf, shape, text, type Rule } from './rules';
import type { SeedbedConfig } from './types';

const isVariable = (value: unknown): boolean => ['string', 'number', 'boolean', 'undefined'].includes(typeof value);

export const CONFIG_RULE: Rule = shape({
  seeds: text,
  isolation: oneOf('test', 'suite'),
  onSeedError: oneOf('log', 'fail'),
  env: mapOf(is('a string, number or boolean', isVariable)),
  restoreEnv: flag,
} satisfies Record<keyof SeedbedConfig, Rule>);
