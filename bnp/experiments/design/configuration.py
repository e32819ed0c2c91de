"""A configuration is a name with flags of `bnp solve`, or with the command of another solver."""

from dataclasses import dataclass

from bnp.experiments.design.attachment import Attachment
from bnp.experiments.design.template import Template


@dataclass(frozen=True)
class Configuration:
    name: str
    time_limit: float
    flags: tuple[str, ...] = ()
    """Less `--plugin`, `--time-limit` and `--trace`, which have fields of their own."""
    plugins: tuple[Attachment, ...] = ()
    template: Template | None = None
    method: str | None = None
    seed: int | None = None
    """A seed among the flags, which then holds for every run."""
    varied: tuple[tuple[str, float], ...] = ()
    """The plug-in options and the settings that are varied, with their values here."""
    traces: str | None = None
    """The folder for the traces of its runs."""

    @property
    def plain_name(self) -> str:
        """Its name without the varied values."""
        return self.name.rsplit(" ", len(self.varied))[0]

    @property
    def words(self) -> tuple[str, ...]:
        if self.template is not None:
            return self.template.words
        return (*self.flags, *(f"--plugin={plugin.location}" for plugin in self.plugins))

    @property
    def identity(self) -> list[object]:
        """All that must be the same for an earlier run to stand for a new one."""
        command = self.template and [self.template.words, self.template.digest]
        digests = [plugin.digest for plugin in self.plugins]
        return [self.name, float(self.time_limit), self.flags, digests, command, *filter(None, [self.traces])]

    @property
    def files(self) -> list[str]:
        plugins = [plugin.location for plugin in self.plugins if plugin.content is not None]
        return [*plugins, *(self.template.files if self.template else ())]

    @property
    def names_plugins(self) -> bool:
        return any(word.startswith(("--plugin", "--disable", "--set", "--scorer")) for word in self.words)
