"""Remedies for an instance without a routing: the fewest nets to drop, or grid lines to add."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from switchroute.check import check_solution
from switchroute.engine.run import Run
from switchroute.model import Result
from switchroute.model.errors import TooLarge
from switchroute.model.relaxing import relaxed
from switchroute.routing.parameters import Parameters
from switchroute.routing.remedies.fewest_lines import fewest_lines
from switchroute.routing.remedies.fewest_nets import fewest_nets
from switchroute.routing.remedies.trials import Routable, Trials

Route = Callable[[Routable, Run, Result, Parameters], object]


def relax(instance: Routable, run: Run, parameters: Parameters, route: Route) -> None:
    """Give the run ever smaller remedies, and then let `route` find the last one's best routing."""
    run.notice(f"infeasible: {run.reason}; looking for a remedy")
    run.enter("relax")
    trials = Trials(instance, run, parameters)
    try:
        is_minimal = (fewest_nets if run.options.relax == "nets" else fewest_lines)(trials)
    except TooLarge as fault:
        run.notice(f"warning: the search for a remedy ends here, since {fault}")
        is_minimal = False
    if not trials.best:
        run.notice("no remedy of this kind was found")
        return
    remedy, changed = replace(trials.best, minimal=is_minimal), relaxed(instance, trials.best)
    assert remedy.result
    options = replace(run.options, separators=(), relax=None)
    final = Run(run.name, options, partial(check_solution, changed, options))
    final.limits = run.limits
    run.remedy = lambda: replace(remedy, result=final.result()) if final.solution else remedy
    run.enter("remedy")
    route(changed, final, remedy.result, parameters)
    while final.gains_from_rescaling():
        route(changed, final, remedy.result, parameters)
