"""The library's sentences name options. In Python those are keywords: -method exact becomes method="exact"."""
from __future__ import annotations

import re
from typing import Collection

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
OPTION = re.compile(r"(?<![^ (])-(?!(?:inf|nan)\b)(?:sol_)?([a-z][a-z0-9_]+)(?![\w(/]|\.\w)"
                    rf"(?: (?:(?P<numbers>{NUMBER}(?:,{NUMBER})*)|(?P<words>[a-z][\w|]*))\b)?")
FLAG = re.compile(r"balance|least_squares|warm_start|smooth|outliers|output_\w+|\w+_invert")
VERBS = ("is", "has", "takes", "needs", "must")  # after these, the option is what the sentence is about


def as_keywords(sentence: str, choices: Collection[str]) -> str:
    """`choices` are the words that can be an option's value."""
    def spell(option: re.Match[str]) -> str:
        name, numbers, words = option[1], option["numbers"], option["words"]
        if numbers:
            return f"{name}=({numbers.replace(',', ', ')})" if "," in numbers else f"{name}={numbers}"
        if words in ("true", "false"):
            return f"{name}={words.title()}"
        if words and words not in VERBS and (name.endswith("_type") or all(one in choices for one in words.split("|"))):
            return name + "=" + "|".join(f'"{word}"' for word in words.split("|"))
        return name + "=True" * (bool(FLAG.fullmatch(name)) and words not in VERBS) + (f" {words}" if words else "")

    return OPTION.sub(spell, sentence)
