"""What reading one table has to tell the user."""

from dataclasses import dataclass, field

from epivane.surveillance.findings import Finding, Kind


@dataclass
class Notes:
    understood: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def say(self, label: str, description: str) -> None:
        """Describe one aspect of the table, or add to its description."""
        earlier = self.understood.get(label)
        self.understood[label] = f"{earlier}; {description}" if earlier else description

    def lines(self) -> tuple[tuple[str, str], ...]:
        """The descriptions, with how the table is stored and laid out first."""
        first = ("Format", "Shape")
        return tuple(sorted(self.understood.items(), key=lambda line: line[0] not in first))

    def assumed(self, seen: str, done: str) -> None:
        self.findings.append(Finding(Kind.ASSUMED, seen, done))

    def left_out(self, seen: str, done: str) -> None:
        self.findings.append(Finding(Kind.LEFT_OUT, seen, done))
