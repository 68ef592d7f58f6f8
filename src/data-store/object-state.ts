import { isPlainObject } from '../support/objects';
import { BYTES, slotsMatch, slotsOf, type Slots } from './slots';

const { getOwnPropertyDescriptor, getOwnPropertyNames, getOwnPropertySymbols, getPrototypeOf, isExtensible } = Object;

/** What one object held at one moment, one level deep. */
export interface ObjectState {
  target: object;
  /** A record or a list has only ordinary properties, and is compared on a fast path. */
  shape: 'record' | 'list' | 'other';
  prototype: object | null;
  extensible: boolean;
  keys: readonly PropertyKey[];
  values: unknown[];
  /** Kept only when some property is not an ordinary one. */
  descriptors: PropertyDescriptor[] | undefined;
  slots: Slots | undefined;
  slotValues: unknown[];
}

const NONE: never[] = [];

function isOrdinary({ writable, enumerable, configurable }: PropertyDescriptor, key: PropertyKey): boolean {
  return writable === true && enumerable === true && configurable === true && typeof key === 'string';
}

export function captureState(target: object): ObjectState {
  const isArray = Array.isArray(target);
  const slots = isArray || isPlainObject(target) ? undefined : slotsOf(target);
  const keys = slots === BYTES ? NONE : Reflect.ownKeys(target);
  const descriptors = keys.map((key) => getOwnPropertyDescriptor(target, key) as PropertyDescriptor);
  const unusual = descriptors.filter((descriptor, index) => !isOrdinary(descriptor, keys[index] as PropertyKey)).length;
  const isList = isArray && unusual === 1 && keys.length === target.length + 1 && keys.at(-1) === 'length';
  const shape = isList ? 'list' : unusual === 0 && slots !== BYTES ? 'record' : 'other';
  return {
    target,
    shape,
    prototype: getPrototypeOf(target) as object | null,
    extensible: isExtensible(target),
    keys,
    values: descriptors.map((descriptor): unknown => descriptor.value),
    descriptors: shape === 'other' ? descriptors : undefined,
    slots,
    slotValues: slots ? slots.read(target as never) : NONE,
  };
}

/** Runs for every object after every test, so it is written for speed. A false "changed" only costs a rewrite. */
export function isUnchanged(state: ObjectState): boolean {
  const { target, keys, values } = state;
  if (isExtensible(target) !== state.extensible || getPrototypeOf(target) !== state.prototype) return false;
  if (state.slots && !slotsMatch(state.slots, target, state.slotValues)) return false;
  if (state.shape === 'other') return state.slots === BYTES || hasSameProperties(state);
  if (state.shape === 'list') {
    const list = target as unknown[];
    const length = values.length - 1;
    if (list.length !== length || getOwnPropertyNames(list).length !== length + 1) return false;
    for (let index = 0; index < length; index++) if (!Object.is(list[index], values[index])) return false;
  } else {
    let index = 0;
    for (const key in target) {
      if (key !== keys[index] || !Object.is((target as Record<string, unknown>)[key], values[index])) {
        return hasSameProperties(state);
      }
      index++;
    }
    if (index !== keys.length || getOwnPropertyNames(target).length !== index) return false;
  }
  return getOwnPropertySymbols(target).length === 0;
}

function descriptorAt(state: ObjectState, index: number): PropertyDescriptor {
  const value = state.values[index];
  const saved = state.descriptors?.[index];
  if (saved) return 'value' in saved ? { ...saved, value } : saved;
  const isLength = state.shape === 'list' && index === state.keys.length - 1;
  return { value, writable: true, enumerable: !isLength, configurable: !isLength };
}

function hasSameProperties(state: ObjectState): boolean {
  const keys = Reflect.ownKeys(state.target);
  if (keys.length !== state.keys.length) return false;
  return keys.every((key, index) => {
    const now = getOwnPropertyDescriptor(state.target, key) as PropertyDescriptor;
    const saved = descriptorAt(state, index);
    return (
      key === state.keys[index] &&
      Object.is(now.value, saved.value) &&
      now.get === saved.get &&
      now.set === saved.set &&
      now.writable === saved.writable &&
      now.enumerable === saved.enumerable &&
      now.configurable === saved.configurable
    );
  });
}

/** Puts the state back in place. Returns false where JavaScript forbids that, as after `Object.freeze`. */
export function writeState(state: ObjectState): boolean {
  const { target, keys, values } = state;
  if (state.extensible && !isExtensible(target)) return false;
  if (!Reflect.setPrototypeOf(target, state.prototype)) return false;
  state.slots?.write(target as never, state.slotValues);
  if (state.slots === BYTES) return true;

  if (state.shape === 'list' && Reflect.set(target, 'length', values.length - 1)) {
    for (let index = 0; index < values.length - 1; index++) {
      if (!Object.is((target as unknown[])[index], values[index])) Reflect.set(target, index, values[index]);
    }
    if (isUnchanged(state)) return true;
  }

  // Keys keep the order in which they were added, so all that follow the first difference are added again.
  const present = Reflect.ownKeys(target);
  const firstDifference = present.findIndex((key, index) => key !== keys[index]);
  for (const key of firstDifference < 0 ? NONE : present.slice(firstDifference).reverse()) {
    if (!Reflect.deleteProperty(target, key) && !keys.includes(key)) return false;
  }
  if (!keys.every((key, index) => Reflect.defineProperty(target, key, descriptorAt(state, index)))) return false;
  if (!state.extensible) Object.preventExtensions(target);
  return hasSameProperties(state);
}
