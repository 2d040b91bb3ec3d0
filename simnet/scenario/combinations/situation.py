"""What the rules of combination are applied to: a scenario, its policies, and what it is being used for."""

from dataclasses import dataclass
from enum import Enum, auto

from simnet.network.topology import Topology
from simnet.policies.declarations import AgentAssignment, Assignment, RouteFile, RouteTable, Routing
from simnet.scenario.defaults import ResolvedScenario
from simnet.scenario.keys import Scenario
from simnet.scenario.workload import Workload
from simnet.simulation.model import Model


class Use(Enum):
    """What a scenario is prepared for. Some uses cannot take every scenario."""

    RUN = auto()
    RUN_WITH_EVENTS = auto()
    """A run that reports each event to a listener."""
    CAPACITY = auto()
    COMPONENT = auto()
    """An `OpticalNetwork` in a user's own SimPy model."""
    PATH_ENVIRONMENT = auto()
    """A Gymnasium environment in which the agent chooses the path."""
    SLOT_ENVIRONMENT = auto()
    """A Gymnasium environment in which the agent chooses the path and the slot."""
    EXPLORER = auto()
    PUZZLE = auto()


@dataclass(frozen=True)
class Situation:
    """Everything that a rule may ask about.

    The rules are applied twice: before anything is built, so that a refusal comes quickly, and again when `model` and
    `workload` are known. A feature that needs one of those two is off until then.
    """

    written: Scenario
    resolved: ResolvedScenario
    topology: Topology
    routing: Routing
    assignment: Assignment
    use: Use
    python_routes: RouteTable | None = None
    """A route table that was given from Python, and not as a file."""
    policy_notes: tuple[str, ...] = ()
    """Why a policy is not the usual default."""
    model: Model | None = None
    workload: Workload | None = None

    @property
    def takes_routes(self) -> bool:
        """Whether the paths come from a route table or a plan."""
        if self.routing.route_file is RouteFile.PLAN:
            return bool(self.written.routing.file)
        has_table = bool(self.written.routing.file) or self.python_routes is not None
        return has_table and self.routing.route_file is not RouteFile.IGNORED

    @property
    def agent_action(self) -> str | None:
        """What an agent chooses, "path" or "slot", whether it plays an environment or is the policy. Else None."""
        if self.use is Use.PATH_ENVIRONMENT:
            return "path"
        if self.use is Use.SLOT_ENVIRONMENT:
            return "slot"
        return self.assignment.agent.action if isinstance(self.assignment, AgentAssignment) else None

    @property
    def names(self) -> dict[str, str]:
        """The values of the {placeholders} in a rule's message."""
        chooser = f"'{self.assignment.name}'"
        if self.use in (Use.PATH_ENVIRONMENT, Use.SLOT_ENVIRONMENT):
            chooser = f'an agent with action = "{self.agent_action}"'
        agent = ""
        engine_advice = 'Use engine = "simpy".'
        if isinstance(self.assignment, AgentAssignment):
            agent = self.assignment.agent.__name__
            engine_advice = f"The agent '{agent}' runs on the compiled engine only, so leave one of the two out."
        kind_advice = ""
        if "kind" not in self.written.traffic.model_fields_set:
            kind_advice = (
                ' That kind is only the default. Set traffic.kind = "poisson" for random traffic, or "static" for a '
                "file of demands."
            )
        return {
            "network": self.topology.name,
            "kind": self.resolved.traffic.kind,
            "kind_advice": kind_advice,
            "routing": self.routing.name,
            "assignment": self.assignment.name,
            "agent": agent,
            "engine_advice": engine_advice,
            "chooser": chooser,
        }
