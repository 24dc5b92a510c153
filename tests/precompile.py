"""Compiles every part of the solver and the search, two at a time, before the tests need them.

Test processes that start together would each compile the same things.
"""

import logging
from concurrent.futures import ProcessPoolExecutor

import wdn
from wdn.evaluation.evaluator import Evaluator
from wdn.model.measures import Objective
from wdn.search.compiling import compile_all
from wdn.search.registry import OPTIMIZERS


def whole_runs():
    study = wdn.load_study("town")
    Evaluator(study, workers=1).evaluate(study.largest_design)


def searches():
    study = wdn.load_study("two-loop")
    compile_all(study)
    for optimizer in OPTIMIZERS.values():
        optimizer().warm_up()
    compile_all(study, Objective.BURST)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(whole_runs), pool.submit(searches)]:
            job.result()
