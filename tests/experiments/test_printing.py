import io

from rich.progress import Progress, TextColumn
from rich.table import Table
from rich.text import Text

from experiments.printing import PlainConsole

NAME, SPELT_OUT = "é\x1b[2J\x9b", r"é\x1b[2J\x9b"


def test_lines_tables_and_the_bar_spell_out_control_characters_and_keep_their_own():
    console = PlainConsole(file=io.StringIO(), force_terminal=True, color_system="standard", width=80)
    console.print(Text(f"a  {NAME}\n  b", style="bold"))
    assert console.file.getvalue() == f"\x1b[1ma  {SPELT_OUT}\x1b[0m\n\x1b[1m  b\x1b[0m\n"
    table = Table("A heading that is wide")
    table.add_row(Text(NAME))
    console.print(table)
    assert console.file.getvalue().count(SPELT_OUT) == 2
    with Progress(TextColumn("{task.description} and more", markup=False), console=console) as bar:
        bar.add_task(NAME)
    assert console.file.getvalue().count(SPELT_OUT) > 2
    assert "\x1b[2J" not in console.file.getvalue() and "\x9b" not in console.file.getvalue()
