"""Arguments that Hydra's grammar or OmegaConf would refuse."""

import shlex

import pytest
from hydra.core.global_hydra import GlobalHydra

from experiments.planning.catalogue import Catalogue, argument_parser
from experiments.planning.overrides import repair_override
from shortsched import InputError


def configs(*overrides, multirun=False):
    try:
        catalogue = Catalogue(argument_parser().parse_args([]))
        return [
            request.config for request in catalogue.requests(list(map(repair_override, overrides)), multirun)
        ]
    finally:
        GlobalHydra.instance().clear()


@pytest.mark.parametrize(
    "text", ["résultats", "l'été/結果", "run (1)", "run(1)", "a[2]", "m=3", "#4", 'é"\\']
)
def test_a_path_arrives_as_it_was_typed(text):
    assert configs(f"out={text}")[0].out == text


def test_lists_and_sweeps_stay_lists_and_sweeps():
    assert configs("compare=[été, hiver]")[0].compare == ["été", "hiver"]
    swept = configs("series=été,hiver", "r#=2,3", multirun=True)
    assert [(each.series, each.r_num) for each in swept] == [
        ("été", 2),
        ("été", 3),
        ("hiver", 2),
        ("hiver", 3),
    ]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("variänt=qm", "no key variänt; did you mean variant"),
        ("qm_cap", "not of the form KEY=VALUE"),
        ("n=[2,4", r"Write a list as 'n=\[2,4\]'"),
        ("out=été,2", "put text with a comma in quotes"),
        ("algorithms=[fptas,lpt] algorithm.options.k=3", "algorithm.options.k .* single algorithm=NAME"),
        ("algorithm=fptas algorithm.options.k=3", r"write \+algorithm.options.k=VALUE"),
        ("+study.seeds=3", "study.seeds .* experiment=errata"),
    ],
)
def test_a_fault_gets_a_hint(command, message):
    with pytest.raises(InputError, match=message):
        configs(*command.split())


def test_the_hints_work_when_followed():
    with pytest.raises(InputError) as caught:
        configs("out=a, (b")
    quoted = [word for word in shlex.split(str(caught.value).partition("as in")[2]) if "=" in word]
    (config,) = configs(*quoted, "algorithm=fptas", "+algorithm.options.k=3")
    assert (config.out, config.compare) == ("a, b", ["a (old)", "b"])
    assert config.algorithm.options["k"] == 3
