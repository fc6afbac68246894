import ast
import json
import pickle
from collections import defaultdict
from pathlib import Path
from string import Formatter

from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message, catalogue, translate

ROOT = Path(__file__).parents[1]


def templates(*folders):
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Message":
                assert isinstance(node.args[0], ast.Constant), f"{path}:{node.lineno} cannot be translated"
                yield node.args[0].value


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_everything_that_the_page_can_say_has_indonesian():
    assert set(templates("gamelan_core", "app/gamelan_app/web")) - set(catalogue("id")) == set()


def test_no_translation_is_left_over_or_changes_its_fields():
    assert set(catalogue("id")) - set(templates("gamelan_core", "app")) == set()
    assert [english for english, other in catalogue("id").items() if fields(english) != fields(other)] == []


def test_no_sentence_is_translated_twice():
    homes = defaultdict(list)
    for path in (ROOT / "gamelan_core/locale/id").glob("*.json"):
        for english in json.loads(path.read_bytes()):
            homes[english].append(path.name)
    assert {english: names for english, names in homes.items() if len(names) > 1} == {}


def test_a_message_is_translated_after_crossing_between_workers_but_a_users_words_are_not():
    error = pickle.loads(pickle.dumps(GamelanError(Message("Mute {name}", name=Message("melody")))))
    assert str(error) == "Mute melody"
    assert translate(error.message, "id") == "Bisukan melodi"
    assert translate(Message("Mute {name}", name="Play {0}"), "id") == "Bisukan Play {0}"
    assert translate("Play", "id") == "Play"
