"""What every part shares: arrays, geodesy, messages, errors, progress and workers.

The names gathered here need no numpy, so that the plugin loads without it and can say what is missing.
"""

from .languages import ENGLISH, LANGUAGES, current_language, using_language
from .messages import (
    AND,
    OR,
    Labelled,
    Message,
    Template,
    Text,
    capitalised,
    in_sentence,
    join_texts,
    numeral,
    translate,
)
from .problems import (
    Findings,
    InputError,
    Located,
    did_you_mean,
    followed_by,
    name_suggestion,
    refusal,
    suggestion,
    translated_error,
    translated_messages,
)
from .progress import Cancelled, Progress
