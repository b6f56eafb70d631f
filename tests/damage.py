"""Seeded damage to a file, after which a job must answer or refuse. QUAKELOSS_FUZZ sets the number of tries."""

import os
import random
import re

import quakeloss

TRIES = int(os.environ.get("QUAKELOSS_FUZZ", "40"))
WORDS = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "1,234",
    "9" * 40,
    '"',
    "<",
    "&",
    "%",
    "*",
    "|",
    "..",
    "\0",
    "é",
    "²",
    "[",
    "true",
]


def damaged(data, draw):
    tokens = re.split(rb"([\w.]+)", data)
    first, last = sorted(draw.randrange(len(data)) for _ in range(2))
    choice = draw.random()
    if choice < 0.7:
        for _ in range(draw.choice([1, 1, 3])):
            tokens[draw.randrange(1, len(tokens), 2)] = draw.choice(
                [*(word.encode() for word in WORDS), *tokens[1:20:2]]
            )
        return b"".join(tokens)
    middle = draw.choice([b"", data[first:last] * 2, draw.randbytes(3)])
    return data[:first] if choice < 0.8 else data[:first] + middle + data[last:]


def survives(path, job):
    whole, draw, outcomes = path.read_bytes(), random.Random(path.name), set()
    job()
    for _ in range(TRIES):
        path.write_bytes(damaged(whole, draw))
        try:
            job()
        except quakeloss.InputError as error:
            assert error.problems and all(len(problem) > 20 for problem in error.problems), path.read_bytes()
            outcomes.add("refusal")
        except Exception as error:
            raise AssertionError(path.read_bytes()[:3000]) from error
    assert outcomes
