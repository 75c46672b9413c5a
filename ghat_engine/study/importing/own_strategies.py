"""A study's own strategies, which compete with the standard ones in every place."""

from ghat_engine.errors import InputError, Message
from ghat_engine.planning.catalogue import is_standard
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.studies import Study, change_study

_MOST = 12


def check_costable(strategy: Strategy) -> None:
    if is_standard(strategy.name):
        raise InputError(
            Message('"{name}" is a standard strategy. Choose another name.', name=strategy.name)
        )
    targets = strategy.vector_control
    if targets and targets.level is None and (targets.km, targets.km2) == (None, None):
        problem = Message('To be costed, it needs "km" of river bank, or a "level".')
        raise InputError(problem.at("vector_control"))


def _others(contents: Contents, name: str) -> tuple[Strategy, ...]:
    return tuple(each for each in contents.strategies if each.name != name)


def add_strategy(study: str, strategy: Strategy) -> Study:
    def change(before: Contents) -> Contents:
        if len(_others(before, strategy.name)) >= _MOST:
            raise InputError(Message("A study may have {most} strategies of its own.", most=_MOST))
        named = {each.name: each for each in before.strategies} | {strategy.name: strategy}
        return before.model_copy(update={"strategies": tuple(named.values())})

    check_costable(strategy)
    if strategy.parameters:
        text = Message(
            "A programme cannot choose its parameters, so this cannot compete with the strategies. "
            "Run it as a what-if scenario."
        )
        raise InputError(text.at("parameters"))
    return change_study(study, change)


def drop_strategy(study: str, name: str) -> Study:
    def change(before: Contents) -> Contents:
        if len(others := _others(before, name)) == len(before.strategies):
            raise InputError(Message('The study has no strategy "{name}" of its own.', name=name))
        return before.model_copy(update={"strategies": others})

    return change_study(study, change)
