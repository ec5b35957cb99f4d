"""Functions and their statements."""

import ast

from scalebook.site._browser.translator import _kernels
from scalebook.site._browser.translator._expressions import Expressions
from scalebook.site._browser.translator._inference import Facts
from scalebook.site._browser.translator._scope import Mode, Scope
from scalebook.site._browser.translator._source import (
    Definition,
    Untranslatable,
    bound_names,
    literal,
    located,
)


class Statements(Expressions):
    """The translator of one function."""

    _label = ""  # of the block that a `break` must leave, to skip a loop's `else`

    def function(self, node: Definition, defaults: list[str] | None = None) -> str:
        """A function expression. `defaults` has code for each default that the node has."""
        given = node.args
        positional = [argument.arg for argument in (*given.posonlyargs, *given.args)]
        names = [*positional, *(argument.arg for argument in given.kwonlyargs)]
        self.arguments = names + [x.arg for x in (given.vararg, given.kwarg) if x]
        with located(self.scope.file, node.lineno):
            defaults = self._live_defaults() if defaults is None else defaults
        optional = positional[len(positional) - len(given.defaults) :]
        optional += [x.arg for x, y in zip(given.kwonlyargs, given.kw_defaults, strict=True) if y]
        tails = {name: f" = {code}" for name, code in zip(optional, defaults, strict=True)}
        head = ", ".join(f"{name}_{tails.get(name, '')}" for name in self.arguments)
        body = self._body(node)
        label = f"{getattr(node, 'name', 'lambda')}$"  # for profiles
        code = f"function{'*' * self.is_generator} {label}({head}) {{\n{body}\nreturn null;\n}}"
        keywords = literal([""] * len(given.posonlyargs) + names[len(given.posonlyargs) :])
        if given.vararg or given.kwarg:
            return f"starred({code}, {keywords}, {len(positional)}, {literal(bool(given.vararg))})"
        return f"named({code}, {keywords})"

    def inner_function(self, node: Definition) -> str:
        # Defaults are evaluated where the function is defined.
        values = [x for x in (*node.args.defaults, *node.args.kw_defaults) if x]
        names = [f"$default{k}" for k in range(len(values))]
        inner = Statements(self.program, Scope(self.scope.function, self.scope), self.mode)
        code = f"(({', '.join(names)}) => {inner.function(node, names)})({self.listed(values)})"
        for decorator in reversed(getattr(node, "decorator_list", [])):
            code = f"{self.expression(decorator)}({code})"
        return code

    def store(self, target: ast.expr, value: str) -> str:
        """`value` is a name, or else the target is no subscript."""
        match target:
            case ast.Name(name):
                return f"{name}_ = {value};"
            case ast.Attribute(owner, name):
                self.program.attributes_defined.add(name)
                if name in ("shape", "flat") and getattr(owner, "id", "") != "self":
                    raise Untranslatable(f"an assignment to .{name}")
                return f"{self.expression(owner)}.{name} = {value};"
            case ast.Subscript(owner, key):
                if cell := _kernels.cell(self, target):
                    return cell.write(value)
                return f"setItem({self.listed([owner, key])}, {value});"
            case ast.Starred(inner):
                return self.store(inner, value)
            case ast.Tuple(parts) | ast.List(parts):
                star = "".join(f", {k}" for k, x in enumerate(parts) if isinstance(x, ast.Starred))
                held = self.temporary()
                stores = (self.store(part, f"{held}[{k}]") for k, part in enumerate(parts))
                return " ".join([f"{held} = unpack({value}, {len(parts)}{star});", *stores])
        raise Untranslatable(f"an assignment to `{ast.unparse(target)}`")

    def _live_defaults(self) -> list[str]:
        function = self.scope.function
        values = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        return [self.program.refer(value) for value in values]

    def _body(self, node: Definition) -> str:
        body: list[ast.stmt] = node.body if isinstance(node.body, list) else [ast.Return(node.body)]
        shared = {name for x in body if isinstance(x, ast.Nonlocal) for name in x.names}
        own = [x for x in dict.fromkeys(bound_names(body)) if x not in {*self.arguments, *shared}]
        self.scope.locals |= {*own, *self.arguments}
        if self.mode is not Mode.DRIVER:
            self.facts = Facts(self.scope, node)
        code = self._block(body)
        declared = ", ".join([*(f"{name}_" for name in own), *self.temporaries])
        return f"let {declared};\n{code}" if declared else code

    def _block(self, statements: list[ast.stmt]) -> str:
        lines = []
        for statement in statements:
            with located(self.scope.file, getattr(statement, "lineno", 0)):
                lines.append(self._statement(statement))
        return "\n".join(filter(None, lines))

    def _statement(self, node: ast.stmt) -> str:
        code = self.expression
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()) | ast.AnnAssign(value=None):
                return ""
            case ast.Nonlocal(names) if self.scope.locals.issuperset(names):
                return ""
            case ast.Import() | ast.ImportFrom():
                self.scope.run_import(node)
                return ""
            case ast.Expr(value):
                return f"{code(value)};"
            case ast.Assign(targets, value):
                return self._assignment(targets, value)
            case ast.AnnAssign(target, _, ast.expr() as value):
                return self._assignment([target], value)
            case ast.AugAssign():
                return self._update(node)
            case ast.FunctionDef(name):
                return f"{name}_ = {self.inner_function(node)};"
            case ast.Return(value):
                return f"return {code(value) if value else 'null'};"
            case ast.If(test, body, otherwise):
                other = f" else {{\n{self._block(otherwise)}\n}}" if otherwise else ""
                return f"if ({self.test(test)}) {{\n{self._block(body)}\n}}{other}"
            case ast.For() | ast.While():
                return self._loop(node)
            case ast.Break():
                return f"break {self._label};"
            case ast.Continue():
                return "continue;"
            case ast.Raise(error):
                return f"throw raised({code(error) if error else '$error'});"
            case ast.Assert(test, message):
                text = code(message) if message else ""
                failure = f"{self.program.refer(AssertionError)}({text})"
                return f"if (!{self.test(test)}) throw {failure};"
            case ast.Try():
                return self._try(node)
            case ast.With(items, body):
                return self._with(items, body)
        raise Untranslatable(f"the statement `{ast.unparse(node).splitlines()[0]}`")

    def _assignment(self, targets: list[ast.expr], value: ast.expr) -> str:
        match targets, value:
            case [ast.Name() as target], _:
                return self.store(target, self.expression(value))
            # The next two forms spare a tuple.
            case [ast.Tuple()], ast.IfExp(test, body, otherwise):
                yes, no = self._assignment(targets, body), self._assignment(targets, otherwise)
                return f"if ({self.test(test)}) {{ {yes} }} else {{ {no} }}"
            case [ast.Tuple(parts)], ast.Tuple(values) if len(parts) == len(values) and not any(
                isinstance(x, ast.Starred) for x in parts + values
            ):
                held = {self.temporary(): self.expression(x) for x in values}
                reads = (f"{name} = {code};" for name, code in held.items())
                return " ".join([*reads, *map(self.store, parts, held)])
        name = self.temporary()
        stores = (self.store(target, name) for target in targets)
        return " ".join([f"{name} = {self.expression(value)};", *stores])

    def _update(self, node: ast.AugAssign) -> str:
        target: ast.expr = node.target
        is_scalar = self.is_scalar(target, node.value) and isinstance(node.op, _kernels.OPERATORS)
        if is_scalar and isinstance(target, ast.Name):
            return self._assignment([target], ast.BinOp(target, node.op, node.value))
        setup: list[str] = []
        if (
            is_scalar
            and isinstance(target, ast.Subscript)
            and (cell := _kernels.cell(self, target))
        ):
            value = self.once(self.expression(node.value), cell.setup)
            new = self.once(_kernels.combined(node.op, f"({cell.read()})", value), cell.setup)
            return cell.write(new)
        update = f"inPlace({self.operator(node.op)}, {{}}, {{}})"
        if isinstance(target, ast.Subscript):
            parts = (self.once(self.expression(x), setup) for x in (target.value, target.slice))
            where = ", ".join(parts)
            new = update.format(f"getItem({where})", self.expression(node.value))
            return "; ".join([*setup, f"setItem({where}, {new});"])
        return self.store(target, update.format(*map(self.expression, (target, node.value))))

    def _loop(self, node: ast.For | ast.While) -> str:
        outside = self.mode, self._label
        self._label = f"$loop{node.lineno}" if node.orelse else ""
        head = self._for(node) if isinstance(node, ast.For) else ""
        self.mode = Mode.DRIVER if self.mode is Mode.DRIVER else Mode.LOOP
        if isinstance(node, ast.While):
            head = f"while ({self.test(node.test)}) {{"
        code, label = f"{head}\n{self._block(node.body)}\n}}", self._label
        is_innermost = sum(isinstance(x, ast.For | ast.While) for x in ast.walk(node)) == 1
        if self.mode is Mode.LOOP and isinstance(node, ast.For) and is_innermost:
            # Testing the arrays once, and not at each element, makes a simple loop twice as fast.
            assigned = set(bound_names(ast.walk(node)))  # with the targets of comprehensions
            self.assumptions = assumed = _kernels.Assumptions(assigned, {}, {})
            code = assumed.choose(f"{head}\n{self._block(node.body)}\n}}", code)
            self.assumptions = None
        self.mode, self._label = outside
        return f"{label}: {{\n{code}\n{self._block(node.orelse)}\n}}" if label else code

    def _for(self, node: ast.For) -> str:
        items, item = node.iter, "getItem($all, $i)"
        match items:
            case ast.Call(called, bounds, []) if not any(
                isinstance(x, ast.Starred) for x in bounds
            ):
                if self.scope.value(called) is range:
                    ends = [self.expression(bound) for bound in bounds]
                    start, stop, step = ["0", *ends, "1"] if len(ends) == 1 else [*ends, "1"][:3]
                    more = "$i < $stop" if step.isdigit() else "($stop - $i) * $step > 0"
                    first = f"let $i = +{start}, $stop = +{stop}, $step = {step}"
                    return f"for ({first}; {more}; $i += $step) {{ {self.store(node.target, '$i')}"
                is_counted = self.scope.value(called) is enumerate and len(bounds) == 1
                if is_counted and self.mode is not Mode.DRIVER:
                    items, item = bounds[0], f"[$i, {item}]"
        code, store = self.expression(items), self.store(node.target, "$item")
        if self.mode is Mode.DRIVER:
            return f"for (const $item of iterable({code})) {{ {store}"
        head = f"let $all = indexable({code}), $i = 0; $i < len($all); $i++"
        return f"for ({head}) {{ const $item = {item}; {store}"

    def _try(self, node: ast.Try) -> str:
        cases = ""
        for handler in node.handlers:
            kind = self.expression(handler.type) if handler.type else self.program.refer(Exception)
            name = f"{handler.name}_ = $error; " if handler.name else ""
            cases += (
                f"if (isInstance($error, {kind})) {{ {name}{self._block(handler.body)} }} else "
            )
        passed = self.temporary()
        code = f"{passed} = false; try {{\n{self._block(node.body)}\n{passed} = true;\n}}"
        code += f" catch ($error) {{ {cases}throw $error; }}"
        code += f"\nif ({passed}) {{ {self._block(node.orelse)} }}"
        return f"try {{ {code} }} finally {{ {self._block(node.finalbody)} }}"

    def _with(self, items: list[ast.withitem], body: list[ast.stmt]) -> str:
        """Every context is the runtime's own, since `__exit__` is refused in a paper's classes."""
        if not items:
            return self._block(body)
        context, value, target = self.temporary(), self.temporary(), items[0].optional_vars
        first, rest = self.store(target, value) if target else "", self._with(items[1:], body)
        return (
            f"{context} = {self.expression(items[0].context_expr)}; {value} = {context}.enter();\n"
            f"try {{ {first}\n{rest}\n}}"
            f" catch ($raised) {{ if (!{context}.suppresses?.($raised)) throw $raised; }}"
            f" finally {{ {context}.exit?.(); }}"
        )
