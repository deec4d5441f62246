"""mutmut's mutations, tried in forks of one warm pytest process. Start it with tools/mutate.

mutmut's own runner skips decorated functions, and so every property. Here a fork swaps the function's code instead.
"""

import argparse
import ast
import difflib
import gc
import importlib
import inspect
import json
import os
import random
import resource
import signal
import sys
import textwrap
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import coverage
import hypothesis
import libcst as cst
import pytest
from _pytest.runner import runtestprotocol
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.mutators import mutation_operators

RESULTS = Path(".mutation")
STORIES = ("corrections", "late_news", "forecasts", "limitation", "wrong_buyer", "upgrading")
SCOPES = {
    "rating": (sorted(map(str, Path("billing/rating").glob("*.py"))), ["tests/billing/rating"]),
    "corrections": (
        [f"billing/corrections/{name}.py" for name in ("rerating", "proposals", "amending")]
        + ["billing/documents/standing.py"],
        [f"tests/billing/test_{name}.py" for name in STORIES],
    ),
}
WORDING = {"phrase", "_", "gettext_lazy", "citing", "clause"}
# One change to each string is enough.
OPERATORS = [(kind, make) for kind, name, make in mutation_operators if name not in ("string.lower", "string.upper")]


@dataclass(frozen=True)
class Unit:
    """A function, a method or a module's constant."""

    path: str
    owner: str
    name: str
    code: str

    def replace(self, code):
        module = importlib.import_module(self.path.removesuffix(".py").replace("/", "."))
        if not self.name:
            exec(code, vars(module))
            return
        # A class around it gives `super()` its cell.
        tree, made = ast.parse(f"class Holder:\n{textwrap.indent(code, '    ')}"), {}
        tree.body[0].body[0].decorator_list = []
        exec(compile(tree, self.path, "exec"), vars(module), made)
        live = vars(getattr(module, self.owner) if self.owner else module)[self.name]
        live = inspect.unwrap(getattr(live, "fget", None) or getattr(live, "func", live))
        for part in ("__code__", "__defaults__", "__kwdefaults__"):
            setattr(live, part, getattr(vars(made["Holder"])[self.name], part))


@dataclass(eq=False)
class Mutant:
    unit: Unit
    line: int
    start: int
    end: int
    text: str
    spans: list  # the lines of its node, and of those around it up to the statement
    tests: list = field(default_factory=list)

    @property
    def key(self):
        return f"{self.unit.path} {self.unit.owner}.{self.unit.name or self.line} {self.start}-{self.end} {self.text}"

    def applied(self, code):
        return code[: self.start] + self.text + code[self.end :]

    def overlaps(self, other):
        """Two changes to one line too easily cancel out."""
        is_near = self.line == other.line or (self.start <= other.end and other.start <= self.end)
        return self.unit is other.unit and is_near

    def diff(self):
        lines = difflib.unified_diff(self.unit.code.splitlines(), self.applied(self.unit.code).splitlines(), n=0)
        changes = [f"{line[0]} {line[1:].strip()}" for line in list(lines)[2:] if line[0] != "@"]
        untried = "" if self.tests else " (no test runs it)"
        return "\n".join([f"{self.unit.path}:{self.line} {self.unit.name}{untried}", *changes])


def is_wording(node):
    if isinstance(node, cst.Assign):
        return is_wording(node.value)
    if isinstance(node, cst.BinaryOperation) and isinstance(node.operator, cst.Modulo):
        return is_wording(node.left)
    return isinstance(node, cst.Call) and getattr(node.func, "attr", node.func).value in WORDING


def walk(node, around=()):
    if not (isinstance(node, cst.Annotation | cst.Decorator) or is_wording(node)):
        around = (node,) if isinstance(node, cst.BaseStatement) else (node, *around)
        yield node, around
        for child in node.children:
            yield from walk(child, around)


def variants(node):
    def positional(call):
        return sum(not (each.keyword or each.star) for each in call.args)

    for variant in (each for kind, make in OPERATORS if isinstance(node, kind) for each in make(node)):
        # A call that lacks a positional argument only crashes, and would flatter the score.
        if not isinstance(node, cst.Call) or positional(variant) == positional(node):
            yield variant


def definitions(module):
    for node in module.body:
        if isinstance(node, cst.ClassDef):
            methods = (each for each in node.body.body if isinstance(each, cst.FunctionDef))
            yield from ((node.name.value, each.name.value, each) for each in methods)
        elif isinstance(node, cst.FunctionDef):
            yield "", node.name.value, node
        elif isinstance(node.body[0], cst.Assign) and node.body[0].targets[0].target.value.isupper():
            yield "", "", node


def shared_start(one, other):
    return next((at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


def mutants_of(path):
    wrapper = MetadataWrapper(cst.parse_module(Path(path).read_text(encoding="utf-8")))
    module, places = wrapper.module, wrapper.resolve(PositionProvider)
    for owner, name, definition in definitions(module):
        unit = Unit(path, owner, name, module.code_for_node(definition))
        for node, around in walk(definition):
            for variant in variants(node):
                code = module.code_for_node(definition.deep_replace(node, variant))
                head = shared_start(unit.code, code)
                tail = shared_start(unit.code[head:][::-1], code[head:][::-1])
                spans = [range(places[each].start.line, places[each].end.line + 1) for each in around if each in places]
                yield Mutant(unit, spans[0][0], head, len(unit.code) - tail, code[head : len(code) - tail], spans)


def passes(test):
    # With the session as the next item, its fixtures stay, the migrated database among them.
    return not any(report.failed for report in runtestprotocol(test, log=False, nextitem=test.session))


class Trial:
    """A pytest plugin that takes over the loop of tests. Each mutant meets its `alone` quickest tests by itself."""

    def __init__(self, paths, mutants, *, alone):
        self.paths, self.mutants, self.alone = paths, mutants, alone
        self.seconds, self.killed = {}, set()

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self):
        # Shrinking a failure would only take time.
        hypothesis.settings.register_profile("mutation", hypothesis.settings(), phases=["explicit", "generate"])
        hypothesis.settings.load_profile("mutation")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        if session.testsfailed:
            pytest.exit("The tests cannot be collected.", 1)
        # An installation is another process, which no mutant reaches.
        self.measure([test for test in session.items if "installation" not in test.fixturenames])
        gc.collect()
        gc.freeze()
        for place, mutant in enumerate(self.mutants):
            if (tests := mutant.tests[: self.alone]) and not self.survive([mutant], tests):
                self.killed.add(mutant)
            self.progress("mutant", place, len(self.mutants))
        if self.alone is not None:
            self.try_batches()
        return True

    def measure(self, tests):
        """Finds the tests that run each mutant's line, quickest first."""
        if not passes(tests[0]):  # outside the timing, since it makes the database
            pytest.exit(f"{tests[0].nodeid} fails with no mutant.", 1)
        tracer = coverage.Coverage(data_file=None, include=self.paths, config_file=False)
        with tracer.collect():
            for place, test in enumerate(tests):
                tracer.switch_context(str(place))
                began = time.process_time()
                if not passes(test):
                    pytest.exit(f"{test.nodeid} fails with no mutant.", 1)
                self.seconds[test] = time.process_time() - began
                self.forget()
        runs = {path: tracer.get_data().contexts_by_lineno(str(Path(path).resolve())) for path in self.paths}
        for mutant in self.mutants:
            lines = runs[mutant.unit.path]
            near = ({tests[int(place)] for line in span for place in lines.get(line, ())} for span in mutant.spans)
            mutant.tests = sorted(next(filter(None, near), ()) if mutant.unit.name else tests, key=self.seconds.get)
        if not self.survive([], tests[:3]):
            pytest.exit("The tests fail in a fork with no mutant.", 1)

    def forget(self):
        """A remembered result would hide a mutant."""
        for path in self.paths:
            module = importlib.import_module(path.removesuffix(".py").replace("/", "."))
            for each in vars(module).values():
                if inspect.isroutine(each) and hasattr(each, "cache_clear"):
                    each.cache_clear()

    def survive(self, mutants, tests):
        if child := os.fork():
            return os.waitpid(child, 0)[1] == 0
        try:
            # A mutant that loops for ever, or fills the memory, is killed.
            signal.setitimer(signal.ITIMER_PROF, 3 + 5 * sum(map(self.seconds.get, tests)))
            resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
            codes = {}
            for mutant in sorted(mutants, key=lambda each: -each.start):
                codes[mutant.unit] = mutant.applied(codes.get(mutant.unit, mutant.unit.code))
            for unit, code in codes.items():
                unit.replace(code)
            os._exit(0 if all(map(passes, tests)) else 1)
        finally:
            os._exit(1)

    def try_batches(self):
        """Database tests are slow, so one run tries many mutants, and a failure is traced by halving.

        Only a mutant that fails a test alone is killed. One may hide another, so each test gets other batches.
        """
        chance = random.Random(len(self.mutants))
        for place, test in enumerate(sorted(self.seconds, key=self.seconds.get)):
            alive = [each for each in self.mutants if each not in self.killed and test in each.tests[self.alone :]]
            batches = defaultdict(list)
            for mutant in chance.sample(alive, len(alive)):
                free = (key for key, batch in batches.items() if not any(map(mutant.overlaps, batch)))
                batches[next(free, len(batches))].append(mutant)
            for batch in batches.values():
                self.sift(sorted(batch, key=self.mutants.index), test)
            self.progress("test", place, len(self.seconds))

    def sift(self, batch, test, *, is_failing=False):
        """Returns whether the batch passed."""
        if not (is_failing and len(batch) > 1) and self.survive(batch, [test]):
            return True
        if len(batch) == 1:
            self.killed.update(batch)
        else:
            half = len(batch) // 2
            self.sift(batch[half:], test, is_failing=self.sift(batch[:half], test))
        return False

    def progress(self, what, place, count):
        if place % (count // 20 + 1) == 0:
            print(f"{what} {place + 1} of {count}: {len(self.killed)} killed", file=sys.stderr)


def report(mutants, survivors):
    totals, alive = (Counter(each.unit.path for each in some) for some in (mutants, survivors))
    rows = [*((path, alive[path], totals[path]) for path in totals), ("all", len(survivors), len(mutants))]
    table = [f"{name:32}{count - left:7}{left:10}{count:7}{1 - left / count:8.1%}" for name, left, count in rows]
    return "\n\n".join([*map(Mutant.diff, survivors), "\n".join([f"{'':32} killed  survived  total   score", *table])])


def main():
    parser = argparse.ArgumentParser(prog="tools/mutate")
    parser.add_argument("scope", choices=SCOPES)
    parser.add_argument("--again", action="store_true", help="try only what the last run did not kill")
    parser.add_argument("--tests", nargs="+", metavar="FILE", help="use these tests in place of the scope's own")
    options, began = parser.parse_args(), time.monotonic()
    paths, tests = SCOPES[options.scope]
    record = RESULTS / f"{options.scope}.json"
    dead = set(json.loads(record.read_text())) if options.again and record.exists() else set()
    mutants = list({each.key: each for path in paths for each in mutants_of(path)}.values())
    # Batches pay only where tests are slow, and once the mutants that any test kills are gone.
    alone = None if options.scope == "rating" else 0 if dead else 1
    trial = Trial(paths, [each for each in mutants if each.key not in dead], alone=alone)
    quick = ["--capture=no", "--tb=no", "--assert=plain", "--no-summary", "-qq", "-p", "no:cacheprovider"]
    status = pytest.main([*quick, *(options.tests or tests)], plugins=[trial])
    if status and not trial.killed:
        sys.exit(status)
    dead |= {each.key for each in trial.killed}
    text = report(mutants, [each for each in mutants if each.key not in dead])
    RESULTS.mkdir(exist_ok=True)
    record.write_text(json.dumps(sorted(dead)))
    record.with_suffix(".txt").write_text(text + "\n", encoding="utf-8")
    print(f"{text}\n\n{options.scope}: {time.monotonic() - began:.0f} s")
    if status:
        sys.exit("The run was cut short, so some survivors were not tried. Go on with --again.")


if __name__ == "__main__":
    main()
