"""`termination.target=reference`: the limit that a table of best known values gives an instance."""

from mlrun.model.errors import InputError, require
from mlrun.model.instance import Instance
from mlrun.model.settings import Settings, chosen_keys
from mlrun.problems import problem_of
from mlrun.tasks.checking import conventions_of


def target_of(instance: Instance, settings: Settings) -> float | None:
    """The solver gets it as a limit, like any typed target."""
    target, reference = settings.limits.target, settings.general.reference
    if reference and settings.algo:
        from mlrun.readers.plans.references import Case, references_in

        table = references_in(reference)  # a table that cannot be read shows now, and not when the runs are compared
        if settings.has_reference_target:
            choices = chosen_keys(settings.tree, instance.name)
            target = table.value_of(Case(instance.name, settings.problem, conventions_of(instance, settings), choices))
            if target is None:
                raise InputError(
                    f"reference={reference} has no value for {instance.name} under these settings. Check "
                    "problem.objective and input.rounding, or give termination.target a number."
                )
    if target is not None and problem_of(settings, instance).front:
        require(0 < target <= 1, "termination.target", target, "a hypervolume, above 0 and at most 1")
    return target
