// Python's exceptions, and the refusal of whatever the runtime cannot do as Python does.

import { define, keyworded } from "./calls.js";
import { str } from "./text.js";

export function exception(name, bases = [errors.Exception]) {
  const type = (message = "") =>
    Object.assign(new Error(str(message)), { name, $class: type, args: [message] });
  return Object.assign(type, { $name: name, $bases: bases });
}

export const errors = { Exception: define("builtins.Exception", "*", exception("Exception", [])) };
errors.Value = define("builtins.ValueError", "*", exception("ValueError"));
errors.Type = define("builtins.TypeError", "*", exception("TypeError"));
errors.Key = define("builtins.KeyError", "*", exception("KeyError"));
errors.Index = define("builtins.IndexError", "*", exception("IndexError"));
errors.Attribute = define("builtins.AttributeError", "*", exception("AttributeError"));
errors.Runtime = define("builtins.RuntimeError", "*", exception("RuntimeError"));
errors.Stop = define("builtins.StopIteration", "*", exception("StopIteration"));
errors.Arithmetic = define("builtins.ArithmeticError", "*", exception("ArithmeticError"));
errors.Overflow = exception("OverflowError", [errors.Arithmetic]);
errors.LinAlg = define("numpy.linalg.LinAlgError", "*", exception("LinAlgError", [errors.Value]));
define("builtins.OverflowError", "*", errors.Overflow);
define("builtins.ZeroDivisionError", "*", exception("ZeroDivisionError", [errors.Arithmetic]));
define("builtins.AssertionError", "*", exception("AssertionError"));
define("builtins.NotImplementedError", "*", exception("NotImplementedError", [errors.Runtime]));

// It has no base, so that no `except` can catch it and carry on.
export const NeedsPython = exception("NeedsPython", []);

export function refuse(work) {
  throw NeedsPython(`${work} needs Python, and cannot be done in the browser.`);
}

export const pythonOnly = (work) => keyworded(() => refuse(work));
export const raised = (error) => (typeof error === "function" ? error() : error);
