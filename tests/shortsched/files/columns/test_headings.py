def test_headings_that_may_mean_something_else(load, refusal):
    assert "--column time=" in refusal("name,time_planned,time_actual\na,1,2\n")
    assert "--column time=" in load("name,Time lathe,Time mill\na,1,2\n").notes[0]
    assert "--column count=Quantity" in load("name,time,Quantity\na,1,2\n").notes[-1]
    assert load("Time report\nMinutes\n4\n9\n").units.name == "min"


def test_every_role_has_a_column(load):
    content = (
        "Due Date,Weight,Eligible,Count,Time,Job\n-1,2,old BO,3,4,a\n5,6,,7,8,b\n5,6,ada; Old Bo,0,8,c\n"
    )
    instance = load(content, machines=["Ada", "Old Bo"], objective="lmax", rejection_budget=2).instance
    assert (list(instance.due_dates), list(instance.weights)) == ([-1, 5, 5], [2, 6, 6])
    assert instance.counts.tolist() == [3, 7, 0]
    assert instance.allowed.tolist() == [[False, True], [True, True], [True, True]]


def test_unrelated_machines_are_named_by_their_columns(load):
    content = "name,time_CPU,time_d,eligible\na,9,2.5,\nb,4,,\nc,1,1,d\n"
    instance = load(content, machines=None).instance
    assert (instance.machine_names, instance.times[0]) == (("CPU", "d"), [9, 2.5])
    assert instance.allowed.tolist() == [[True, True], [True, False], [False, True]]
    assert load(content, machines=["d", "cpu"]).instance.times[0] == [2.5, 9]
