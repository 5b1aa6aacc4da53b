"""Holds what the user has said about how files are to be read."""

from dataclasses import dataclass, replace

from clir.settings import InputSettings, LimitSettings, Settings


@dataclass(frozen=True)
class ReadOptions:
    input: InputSettings = InputSettings()
    limits: LimitSettings = LimitSettings()
    langs: tuple[str, ...] = ()  # of the text, as the user named them; they help to tell its encoding

    @classmethod
    def of(cls, settings: Settings, *langs: str) -> "ReadOptions":
        return cls(settings.input, settings.limits, langs)

    def in_langs(self, *langs: str) -> "ReadOptions":
        return replace(self, langs=langs)

    def for_other_files(self) -> "ReadOptions":
        """Returns these options without the format and the fields, which describe a command's main input."""
        return replace(self, input=replace(self.input, format=None, id_field=None, text_fields=None))


PLAINLY = ReadOptions()
