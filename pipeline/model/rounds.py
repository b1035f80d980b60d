"""The change of round: everyone who accepts a vaccine is due again, in one exact jump."""

from pipeline.model.builder import Builder
from pipeline.network import TIME, Expr, call, number
from pipeline.network.elements import Event
from pipeline.network.units import COUNT, DURATION


def add_rounds(model: Builder) -> None:
    reached = {flow.source["status"]: flow.target["status"] for flow in model.statuses.new_round}
    assignments: dict[str, Expr] = {}
    for each, people in model.people.items():
        if each.status in reached and model.is_living(each):
            due = model.people[each._replace(status=int(reached[each.status]))]
            assignments |= {due.id: due + people, people.id: number(0, COUNT)}
    for count, day in enumerate(model.logistics.programme.rounds[1:], start=2):
        begun = call("ge", TIME, number(day, DURATION))
        name = f"Round {count} of vaccination begins"
        model.network.add_event(Event(f"round_{count}", begun, assignments, name=name))
