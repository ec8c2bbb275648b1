import param

from dashboards.components.controls.form import Form
from dashboards.jobs import Jobs, progress


def test_a_button_says_how_far_its_work_has_come():
    def work(_state):
        progress("Saving +24 h")

    button, said = Form(param.Parameterized(), Jobs()).button("Save", id, work=work), []
    button.param.watch(lambda event: said.append(event.new["working"]), "spec")
    button._handle_msg(["press"])
    assert said == ["Working", "Saving +24 h", ""]
