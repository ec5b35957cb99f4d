// Classes and attributes. A class is a function that makes an instance, with or without `new`.

import { isNumber, NDArray, toNDArray } from "./arrays.js";
import { bound, define, keyworded, library, methods, named, withKeywords } from "./calls.js";
import { Dict, toArray } from "./collections.js";
import { errors, refuse } from "./errors.js";

export function finishClass(make, name, bases, members = {}) {
  make.prototype ??= {};
  Object.assign(make.prototype, { $class: make, $methods: new Map(), __name__: name }, members);
  return Object.assign(make, { $name: name, $bases: bases });
}

export const instance = (type, fields) => Object.assign(Object.create(type.prototype), fields);

export function plainClass(name, bases) {
  const make = keyworded((args, pairs) => {
    const self = instance(make, {});
    if (self.$methods.has("__init__")) withKeywords(attribute(self, "__init__"), args, pairs);
    return self;
  });
  return finishClass(make, name, bases);
}

export function valuesOf(fields) {
  return function () {
    return fields.map((field) => this[field]);
  };
}

/** `compared` lists the fields that == looks at, or is null where it compares identities. */
export function dataClass(name, bases, fields, make, compared) {
  return finishClass(named(make, fields), name, bases, { $values: compared && valuesOf(compared) });
}

export function initialized(self) {
  self.$methods.get("__post_init__")?.f(self);
}

export function tupleClass(name, bases, fields, make) {
  const members = { $values: valuesOf(fields), $isTuple: true, _fields: fields };
  finishClass(named(make, fields), name, bases, members);
  addMember(make, "_replace", "method", replaced);
  addMember(make, "_make", "staticmethod", (items) => make(...toArray(items)));
  addMember(make, "_asdict", "method", (self) => new Dict(fields.map((x) => [x, self[x]])));
  return make;
}

const replaced = keyworded(([self], pairs) => {
  const values = self.$class.$names.map((field) => self[field]);
  return withKeywords(self.$class, values, pairs);
});
define("dataclasses.replace", "*", replaced);

export function addMember(type, name, kind, f) {
  if (kind === "value") {
    type.prototype[name] = f;
  } else if (kind === "property" || kind === "cached") {
    Object.defineProperty(type.prototype, name, {
      get() {
        const value = f(this);
        if (kind === "cached") Object.defineProperty(this, name, { value });
        return value;
      },
    });
  } else {
    type.prototype.$methods.set(name, { kind, f });
  }
}

function builtInType(x) {
  if (x instanceof NDArray) return "ndarray";
  if (x instanceof Dict) return x.$isSet ? "set" : "dict";
  if (Array.isArray(x)) return "list";
  return typeof x === "string" ? "str" : isNumber(x) ? "number" : null;
}

/** An attribute, or undefined. */
export function lookUp(x, name) {
  const type = builtInType(x);
  if (type) {
    const method = methods.get(type).get(name);
    if (method) return bound(method, x);
    const isField = ["shape", "size", "ndim", "T", "flat"].includes(name);
    return isField && (type === "ndarray" || type === "number") ? toNDArray(x)[name] : undefined;
  }
  const isClass = typeof x === "function";
  const holder = isClass ? x.prototype : x;
  const method = holder?.$methods?.get(name);
  if (!method || Object.hasOwn(holder, name)) return holder?.[name];
  if (method.kind === "classmethod") return bound(method.f, holder.$class);
  return method.kind === "staticmethod" || isClass ? method.f : bound(method.f, x);
}

export function attribute(x, name) {
  const value = lookUp(x, name);
  if (value !== undefined) return value;
  if (x === null) throw errors.Attribute(`'NoneType' object has no attribute '${name}'`);
  return refuse(`The attribute .${name}`);
}

const inherits = (type, base) => type === base || type.$bases.some((x) => inherits(x, base));

export function isInstance(x, type) {
  if (!Array.isArray(type)) return type.$has?.(x) ?? Boolean(x?.$class && inherits(x.$class, type));
  const takesNumbers = ["int", "float"].every((name) => type.includes(library[`builtins.${name}`]));
  return (takesNumbers && isNumber(x)) || type.some((option) => isInstance(x, option));
}

/** `vars(x)`. Writing to it writes to the object. */
function fieldsOf(x) {
  const fields = new Dict(Object.entries(x));
  fields.set = (name, value) => {
    x[name] = value;
    return Dict.prototype.set.call(fields, name, value);
  };
  return fields;
}

define("builtins.vars", "x", fieldsOf);
define("builtins.isinstance", "x type", isInstance);
define("builtins.hasattr", "x name", (x, name) => lookUp(x, name) !== undefined);
define("builtins.getattr", "x name other", (x, name, other) =>
  other !== undefined && lookUp(x, name) === undefined ? other : attribute(x, name),
);
define("builtins.setattr builtins:object.__setattr__", "x name value", (x, name, value) => {
  x[name] = value;
  return null;
});
define("builtins.type", "x", (x) => {
  const type = builtInType(x);
  if (x?.$class || type === "str") return x.$class ?? library["builtins.str"];
  // All other types stand apart, so that using one is refused and not mistaken.
  return new Proxy({}, { get: () => refuse(`The type of ${type ?? "this object"}`) });
});
define("copy.copy", "x", (x) => (x.$class ? instance(x.$class, x) : attribute(x, "copy")()));
