from experiments.ablation import ablate
from shortsched.auto.stages import STAGES


def test_every_stage_gets_a_row_and_is_put_back():
    stages = list(STAGES)
    table = ablate(1, [(("identical", "rejection"), ((2, 6, 20),), 1)])
    assert list(table.columns[0].cells) == [stage.name for stage in stages]
    assert stages == STAGES
