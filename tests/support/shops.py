"""Shops, in the many ways that people write them as models, and their optima by brute force."""

import itertools
import random
from dataclasses import dataclass, field


@dataclass
class Shop:
    """A task is (job, machine). `kind` is job, flow, permutation or open."""

    jobs: int
    machines: int
    seed: int
    kind: str = "job"
    aim: str = "makespan"  # or completion, or tardiness
    has_releases: bool = False
    has_setups: bool = False
    deadlines: dict = field(default_factory=dict)  # for the end of a task

    def __post_init__(self):
        rng = random.Random(self.seed)
        jobs, machines = range(self.jobs), range(self.machines)
        self.tasks = list(itertools.product(jobs, machines))
        self.duration = {task: rng.randint(1, 30) for task in self.tasks}
        self.release = [rng.randint(0, 40) * self.has_releases for _ in jobs]
        self.weight = [rng.randint(1, 9) for _ in jobs]
        self.due = [rng.randint(10, 15 * (self.jobs + self.machines)) for _ in jobs]
        self.setup = {
            pair: rng.choice((0, 1, 60)) * self.has_setups
            for pair in itertools.permutations(self.tasks, 2)
        }
        self.precedences = []
        self.resources = [[(j, m) for j in jobs] for m in machines]
        for j in jobs:
            route = rng.sample(machines, self.machines) if self.kind == "job" else machines
            if self.kind == "open":
                self.resources.append([(j, m) for m in route])
            else:
                self.precedences += itertools.pairwise((j, m) for m in route)

    def cost(self, start):
        ends = [
            max(start[j, m] + self.duration[j, m] for m in range(self.machines))
            for j in range(self.jobs)
        ]
        if self.aim == "makespan":
            return max(ends)
        if self.aim == "tardiness":
            ends = [max(0, end - due) for end, due in zip(ends, self.due, strict=True)]
        return sum(weight * end for weight, end in zip(self.weight, ends, strict=True))

    def optimum(self, allows=lambda start: True):
        """Tries every order on every resource, with each task as early as it can be."""
        if self.kind == "permutation":
            orders = (
                [[(j, m) for j in jobs] for m in range(self.machines)]
                for jobs in itertools.permutations(range(self.jobs))
            )
        else:
            orders = itertools.product(*map(itertools.permutations, self.resources))
        starts = filter(None, map(self.earliest, orders))
        return min(self.cost(start) for start in starts if allows(start))

    def earliest(self, orders):
        arcs = [(a, b, self.duration[a]) for a, b in self.precedences]
        for order in orders:
            pairs = itertools.combinations(order, 2)
            arcs += [(a, b, self.duration[a] + self.setup[a, b]) for a, b in pairs]
        start = {task: self.release[task[0]] for task in self.tasks}
        for _ in range(len(self.tasks) + 1):
            late = [(a, b, lag) for a, b, lag in arcs if start[b] < start[a] + lag]
            if not late:
                ends = ((start[t] + self.duration[t], end) for t, end in self.deadlines.items())
                return start if all(end <= deadline for end, deadline in ends) else None
            for a, b, lag in late:
                start[b] = max(start[b], start[a] + lag)
        return None

    def as_lp(self, choice="big M", times="start", real=False, scale=1, unit=1, more=()):
        """`times` is start, end, both (tied by =) or loose (tied by >=). `scale` multiplies each
        row, and `unit` each time. A negative scale also turns the aim into a maximum."""
        rows, bits, big = list(more), {}, 100_000

        def add(terms, least, relation=">="):
            relation = "<=" if scale < 0 and relation == ">=" else relation
            words = [
                f"+ [ {w * scale:+} {name} ]" if "*" in name else f"{w * scale:+} {name}"
                for name, w in terms.items()
                if w
            ]
            rows.append(f"{' '.join(words)} {relation} {least * unit * scale}")

        def start(task):
            """A variable, and what must be added to it."""
            if times == "end":
                return "e{}_{}".format(*task), -self.duration[task]
            return "s{}_{}".format(*task), 0

        def end(task):
            if times == "start":
                return "s{}_{}".format(*task), self.duration[task]
            return "e{}_{}".format(*task), 0

        def gap(a, b, setup=0):
            """The later and the earlier variable, and their least difference."""
            return start(b)[0], end(a)[0], end(a)[1] + setup - start(b)[1]

        def keep_apart(a, b):
            def bit(x, y):
                names = (x[:1] + y[:1]) if self.kind == "permutation" else x + y
                return bits.setdefault(names, "y" + "_".join(map(str, names)))

            y = bit(a, b)
            (p, q, lag), (r, s, back) = gap(a, b, self.setup[a, b]), gap(b, a, self.setup[b, a])
            if choice == "big M":
                add({p: 1, q: -1, y: -big * unit}, lag - big)
                add({r: 1, s: -1, y: big * unit}, back)
            elif choice == "two bits":
                add({p: 1, q: -1, y: -big * unit}, lag - big)
                add({r: 1, s: -1, bit(b, a): -big * unit}, back - big)
                rows.append(f"{y} + {bit(b, a)} {'=' if a[0] % 2 else '>='} 1")
            elif choice == "indicator":
                rows.append(f"{y} = 1 -> {p} - {q} >= {lag * unit}")
                rows.append(f"{y} = 0 -> {r} - {s} >= {back * unit}")
            else:
                add({r: 1, s: -1, y: (back - lag) * unit, f"{y} * {p}": 2, f"{y} * {q}": -2}, back)

        for task in self.tasks:
            add({start(task)[0]: 1}, self.release[task[0]] - start(task)[1])
            if times in ("both", "loose"):
                relation = "=" if times == "both" else ">="
                add({end(task)[0]: 1, start(task)[0]: -1}, self.duration[task], relation)
            last = "span" if self.aim == "makespan" else f"t{task[0]}"
            due = self.due[task[0]] if self.aim == "tardiness" else 0
            add({last: 1, end(task)[0]: -1}, end(task)[1] - due)
        for task, deadline in self.deadlines.items():
            add({end(task)[0]: -1}, end(task)[1] - deadline)
        for a, b in self.precedences:
            later, earlier, lag = gap(a, b)
            add({later: 1, earlier: -1}, lag)
        for tasks in self.resources:
            for a, b in itertools.combinations(tasks, 2):
                keep_apart(a, b)

        random.Random(self.seed).shuffle(rows)
        costs = {f"t{j}": weight for j, weight in enumerate(self.weight)}
        costs = {"span": 1} if self.aim == "makespan" else costs
        sign = 1 if scale > 0 else -1
        names = sorted({side(t)[0] for t in self.tasks for side in (start, end)} | set(costs))
        lines = [
            "Minimize" if sign > 0 else "Maximize",
            " ".join(f"{sign * weight:+} {name}" for name, weight in costs.items()),
            "Subject To",
            *(f"r{k}: {row}" for k, row in enumerate(rows)),
            *(
                []
                if real
                else ["Bounds", *(f"{name} <= 50000" for name in names), "General", *names]
            ),
            "Binary",
            *bits.values(),
            "End\n",
        ]
        return "\n".join(lines)
