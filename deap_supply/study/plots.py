"""Pictures of a study."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from deap_supply.core.charts import LONGEST_NAME, literal, short_names
from deap_supply.core.wording import label
from deap_supply.errors import InputError, unknown
from deap_supply.report.plots import draw_panels
from deap_supply.study.analysis import Analysis
from deap_supply.study.runs import is_front, sign_of
from deap_supply.study.views import value_name
from deap_supply.tables import Floats

_MOST_INSTANCES = 12


def panels(study: Analysis, names: Sequence[str] = ()) -> dict[str, Callable[[Axes], None]]:
    """Of the first instances, one after another."""
    kinds = {"boxes": boxes, "convergence": convergence}
    known = [*kinds, *["sweep"] * bool(study.design["swept"])]
    if strangers := [name for name in names if name not in known]:
        raise InputError(unknown("plot", strangers[0], known))
    names = names or (["sweep"] if "sweep" in known else known)
    found: dict[str, Callable[[Axes], None]] = {"sweep": partial(sweep, study=study)} if "sweep" in names else {}
    for instance in list(study.design["instances"])[:_MOST_INSTANCES]:
        found |= {
            f"{name} of {instance}": partial(kinds[name], study=study, instance=instance)
            for name in names
            if name in kinds
        }
    return found


def draw(figure: Figure, study: Analysis, names: Sequence[str]) -> Figure:
    chosen = panels(study, names)
    columns = min(2, len(chosen))
    draw_panels(figure, chosen, columns, (6 * columns, 4.2 * -(-len(chosen) // columns)))
    if len(study.design["instances"]) > _MOST_INSTANCES and list(chosen) != ["sweep"]:
        figure.suptitle(f"The first {_MOST_INSTANCES} of {len(study.design['instances']):,} instances")
    return figure


def boxes(axes: Axes, study: Analysis, instance: str) -> None:
    """The feasible runs' values. A label says how many runs were not."""
    runs, labels = study.runs[study.runs["instance"] == instance], []
    for row, name in enumerate(study.design["contenders"]):
        own = runs[runs["contender"] == name]
        values, colour = own.loc[own["feasible"], "value"].dropna().to_numpy(), f"C{row}"
        if len(values):
            parts = axes.boxplot(values, positions=[row], widths=0.55, orientation="horizontal", showfliers=False)
            for line in (line for lines in parts.values() for line in lines):
                line.set_color(colour)
            axes.plot(values, row + np.linspace(-0.15, 0.15, len(values)), "o", color=colour, markersize=3, alpha=0.6)
        labels.append(_folded(name) + f"\n{len(values)} of {len(own)} feasible" * (len(values) < len(own)))
    axes.set_yticks(range(len(labels)), labels)
    axes.set(
        title=literal(instance), xlabel=value_name(study.design["instances"][instance]), ylim=(len(labels) - 0.5, -0.5)
    )
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter("{x:,.12g}")


def convergence(axes: Axes, study: Analysis, instance: str) -> None:
    """The median of the best so far, in a band between the quartiles. No feasible plan counts as worst."""
    about, by_time = study.design["instances"][instance], "evaluations" not in study.design["budget"]
    clock, ends = "seconds" if by_time else "evaluations", []
    for index, name in enumerate(study.design["contenders"]):
        keys = [key for *names, _, key in study.design["trials"] if names == [instance, name]]
        records = [study.records[key] for key in keys if key in study.records]
        curves = [np.array(record.get("curve") or (), dtype=float).reshape(-1, 3) for record in records]
        if not (starts := [curve[0, int(by_time)] for curve in curves if len(curve)]):
            continue
        moments = np.geomspace(max(min(starts), 1e-4), max(record.get(clock, 0) for record in records) + 1e-4, 200)
        worth = sign_of(about) * np.array([_at(curve, moments, int(by_time), is_front(about)) for curve in curves])
        bands = np.quantile(np.nan_to_num(worth, nan=np.inf), (0.25, 0.5, 0.75), axis=0, method="inverted_cdf")
        low, middle, high = sign_of(about) * np.where(np.isfinite(bands), bands, np.nan)
        axes.plot(moments, middle, color=f"C{index}", label=f" {_folded(name)}")  # a leading "_" would hide it
        axes.fill_between(moments, low, high, color=f"C{index}", alpha=0.2, linewidth=0)
        ends += [moments[0], moments[-1]] if np.isfinite(middle).any() else []
    value = "share of the run's last hypervolume" if is_front(about) else f"{value_name(about)}, best so far"
    axes.set(title=literal(f"{instance}: median and quartiles"), xlabel=clock, ylabel=value)
    axes.yaxis.set_major_formatter("{x:,.12g}")
    if ends:
        axes.set(xlim=(min(ends) / 1.1, max(ends) * 1.1), xscale="log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter("{x:,.12g}")
        axes.xaxis.set_minor_formatter("")
        axes.legend(frameon=False, fontsize="small")
    else:
        axes.text(0.5, 0.5, "most runs had no feasible generation", ha="center", transform=axes.transAxes)


def sweep(axes: Axes, study: Analysis) -> None:
    """The best value against the parameter, with a band down to the worst run. A cross marks no feasible plan."""
    instances = study.design["instances"]
    if is_numeric := all(type(about["at"]) in (int, float) for about in instances.values()):
        instances = dict(sorted(instances.items(), key=lambda pair: pair[1]["at"]))
    values = [about["at"] for about in instances.values()]
    across = values if is_numeric else short_names(list(map(str, values)))
    for index, name in enumerate(study.design["contenders"]):
        rows = study.summary[study.summary["contender"] == name].set_index("instance")
        best, worst = rows.reindex(index=list(instances), columns=["best", "worst"]).to_numpy(dtype=float).T
        axes.plot(across, best, "o-", color=f"C{index}", markersize=4, label=f" {_folded(name)}")
        axes.fill_between(across, best, worst, color=f"C{index}", alpha=0.2, linewidth=0)
        if none := [at for at, value in zip(across, best, strict=True) if np.isnan(value)]:
            edge = axes.get_xaxis_transform()
            axes.plot(none, [0.03] * len(none), "x", color=f"C{index}", transform=edge, label=" no feasible plan")
    swept = label(study.design["swept"])
    axes.set(title=f"Sweep of {swept}", xlabel=swept, ylabel=value_name(next(iter(instances.values()))))
    axes.yaxis.set_major_formatter("{x:,.12g}")
    axes.legend(frameon=False, fontsize="small")


def _folded(name: str) -> str:
    """A long name has a line for each setting, since those are what tells contenders apart."""
    return literal(name) if len(name) <= LONGEST_NAME else ":\n".join(short_names(name.split(":")))


def _at(curve: Floats, moments: Floats, clock: int, as_share: bool) -> Floats:
    values = curve[:, 2] / (curve[-1, 2] or 1.0) if as_share and len(curve) else curve[:, 2]
    return np.asarray(np.append(np.nan, values)[np.searchsorted(curve[:, clock], moments, side="right")])
