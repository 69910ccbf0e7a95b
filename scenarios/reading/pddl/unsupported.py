"""The words of PDDL and its dialects that Accord knows, so as to refuse them by name.

A feature is refused where it is used, since many files require more than they need.
"""

from accord.core.wording import quoted, suggestion
from accord.scenarios.reading.pddl.syntax import Form

_REQUIREMENTS = """
    :strips :typing :equality :negative-preconditions :action-costs :multi-agent :factored-privacy
    :unfactored-privacy :adl :disjunctive-preconditions :existential-preconditions :fluents
    :universal-preconditions :quantified-preconditions :conditional-effects :numeric-fluents
    :object-fluents :durative-actions :duration-inequalities :continuous-effects :preferences
    :derived-predicates :timed-initial-literals :constraints :domain-axioms :time :ucpop
    :action-expansions :foreach-expansions :dag-expansions :subgoal-through-axioms :goal-utilities
    :safety-constraints :expression-evaluation :probabilistic-effects :rewards :mdp :hierarchy
    :non-deterministic :method-preconditions :contingent :timed-initial-fluents :universal-effects
"""
_KEYWORDS = {
    ":durative-actions; for Satellite or Trucks, give --model timelines": ":durative-action",
    ":derived-predicates": ":derived",
    ":domain-axioms": ":axiom",
    ":constraints": ":constraints",
    ":time": ":process :event",
    ":safety-constraints": ":safety",
    ":expression-evaluation": ":domain-variables",
    ":action-expansions": ":expansion :maintain :only-in-expansions",
    ":hierarchy": ":task :method :htn",
    ":rewards": ":goal-reward :horizon",
    ":contingent": ":observe :sensor",
    "oversubscription planning": ":utility :bound",
    "PDDL 1.2": ":extends :timeless :situation",
}
_FORMULAS = {
    ":numeric-fluents": "< <= > >= + - * / assign increase decrease scale-up scale-down change",
    ":preferences": "preference is-violated",
    ":constraints": """always sometime within at-most-once sometime-after sometime-before
        always-within hold-during hold-after""",
    ":expression-evaluation": "eval test bounded-int equation fluent-eval fluent-test",
    ":probabilistic-effects": "probabilistic",
    ":non-deterministic": "oneof",
    ":contingent": "unknown",
}
CONNECTIVES = ("and", "not", "or", "imply", "exists", "forall", "when")


def check_requirement(form: Form) -> None:
    """An unknown one may change what the rest means, as :open-world does."""
    if form.word not in _REQUIREMENTS.split():
        hint = suggestion(form.word, _REQUIREMENTS.split())
        raise form.error(f"the requirement {form} is not supported{hint}")


def refuse_keyword(form: Form) -> None:
    """Raises if it opens a section, or a field of an action, that is known but unsupported."""
    _refuse(form, form.word, _KEYWORDS)


def refuse_formula(form: Form) -> None:
    """Raises if it stands in place of an atom, and is known to be something else."""
    _refuse(form, form.head, _FORMULAS)
    if form.head in CONNECTIVES:
        raise form.error(f"{quoted(form.head)} is not supported in this place")


def refuse_agent(section: Form) -> None:
    if any(item.word == ":agent" for item in section.rest):
        raise section.unsupported(f"a {quoted(section.head)} for each agent", ":multi-agent")


def _refuse(form: Form, word: str, features: dict[str, str]) -> None:
    for feature, words in features.items():
        if word in words.split():
            raise form.unsupported(quoted(word), feature)
