"""Loads the libraries and the models, and turns the ways in which that fails into clear errors."""

import logging
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import lru_cache
from threading import Lock, RLock
from typing import Any, cast

from clir.errors import ClirError, import_extra
from clir.runtime.consent import require_yes
from clir.runtime.model_names import HUB_NAME, is_folder, located
from clir.runtime.progress import is_shown

_LIBRARIES = "huggingface_hub", "sentence_transformers", "transformers"
_MOST_CHARACTERS_OF_A_CAUSE = 300
_LONGEST_WINDOW = 1024
_KINDS = {
    "AutoModelForCausalLM": ("a language model", "predict words"),
    "AutoModelForMaskedLM": ("a language model", "predict words"),
    "AutoModelForSeq2SeqLM": ("a sequence-to-sequence model", "translate"),
    "AutoModelForSequenceClassification": ("a cross-encoder", "score a passage"),
}
# Two threads at once would each put back what the other had set.
_ONE_AT_A_TIME = RLock()


def library(module: str, name: str) -> Any:
    wanted_for = f"the neural model {name}"
    # Without torch, transformers imports but cannot load a model.
    import_extra("torch", "neural", wanted_for)
    return import_extra(module, "neural", wanted_for)


def confirm_download(name: str) -> None:
    """Asks before a model is fetched from the hub, unless it is in a folder or in the cache."""
    hub = library("huggingface_hub", name)
    library("sentence_transformers", name)
    if is_folder(located(name)) or not HUB_NAME.fullmatch(name):
        return
    if not isinstance(hub.try_to_load_from_cache(name, "config.json"), str):
        plan = f"this downloads the model {name} from Hugging Face, which may have gigabytes."
        require_yes(plan, "Or name a folder that has a model.")


def device_for(wanted: str | None, name: str) -> Any:
    """Returns the `wanted` device or, by default, a GPU if there is one."""
    torch = library("torch", name)
    if not wanted:
        return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")
    try:
        torch.ones(1, device=wanted).item()
    except (RuntimeError, AssertionError, ImportError):
        raise ClirError(
            f"this machine's torch has no device {wanted}. Set resources.device to one that it has, such as cpu."
        ) from None
    return torch.device(wanted)


def has_bfloat16(name: str, device: Any) -> bool:
    """Tells whether the hardware has bfloat16. To emulate it would be slower than 32 bits."""
    torch = library("torch", name)
    if device.type == "cpu":
        features: dict[str, object] = getattr(torch.cpu, "get_capabilities", dict)()
        return any(map(features.get, ("avx512_bf16", "amx_bf16")))
    return bool(device.type == "cuda" and torch.cuda.is_bf16_supported(including_emulation=False))


def half_precision(name: str, device: Any) -> AbstractContextManager[object]:
    """Computes in bfloat16 where the hardware has it, which doubles the speed."""
    torch = library("torch", name)
    halved = torch.autocast(device.type, torch.bfloat16) if has_bfloat16(name, device) else nullcontext()
    return cast(AbstractContextManager[object], halved)


def load_transformer(name: str, kind: str, device: str | None) -> tuple[Any, Any]:
    """Returns the tokenizer and the model, as the class `kind` of transformers has it."""
    transformers = library("transformers", name)
    where = device_for(device, name)
    wanted, task = _KINDS[kind]
    with loading(name):
        config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
        loader = getattr(transformers, kind)
        if type(config) not in loader._model_mapping:
            raise ClirError(f"{name} is of the type {config.model_type}. Give {wanted}.")
        model, report = loader.from_pretrained(name, dtype="float32", trust_remote_code=False, output_loading_info=True)
        # The library would fill them with random numbers.
        if report["missing_keys"]:
            raise ClirError(
                f"{name} lacks weights that {task}, such as {min(report['missing_keys'])}. "
                f"Give {wanted}, not one that was made for embeddings or another task."
            )
        tokenizer = transformers.AutoTokenizer.from_pretrained(name, trust_remote_code=False)
        return tokenizer, model.to(where).eval()


# Whoever uses one holds `IN_TURN`. Tokenizers cannot be shared between threads, and torch uses every core by itself.
shared_transformer = lru_cache(8)(load_transformer)
IN_TURN = Lock()


def count_tokens(tokenizer: Any, texts: list[str]) -> list[int]:
    """Counts each text's tokens, with the tokenizer of a `shared_transformer`."""
    with IN_TURN:
        encoded = tokenizer(texts, add_special_tokens=False, verbose=False)
    return [len(ids) for ids in encoded["input_ids"]]


def window_of(tokenizer: Any, model: Any) -> int:
    """Returns the most tokens to read at once. RoBERTa keeps two positions to itself."""
    positions = getattr(model.config, "max_position_embeddings", _LONGEST_WINDOW) - 2
    return int(min(tokenizer.model_max_length, positions, _LONGEST_WINDOW))


@contextmanager
def loading(name: str) -> Iterator[None]:
    """Explains any failure to load a model. Inside, the libraries print nothing but the progress of a download."""
    if not (os.path.isdir(name) or HUB_NAME.fullmatch(name)):  # noqa: PTH112, since Path refuses a long name
        raise ClirError(f"{name} is neither a folder here nor the name of a model on Hugging Face. Check the path.")
    with _ONE_AT_A_TIME, _hushed(name):
        try:
            yield
        except (ClirError, MemoryError):
            raise
        # They raise many kinds for a failed download or a damaged file, with no base in common.
        except Exception as error:
            first_line = str(error).strip().partition("\n")[0]
            cause = first_line[:_MOST_CHARACTERS_OF_A_CAUSE].rstrip(".")
            if is_folder(name):
                verb = "loaded"
                remedy = "Give a folder that a model was saved in, whole."
            else:
                verb = "fetched"
                remedy = "Check its name and the network, or give a folder that has the model."
            raise ClirError(f"the model {name} could not be {verb} ({cause or repr(error)}). {remedy}") from error


@contextmanager
def _hushed(name: str) -> Iterator[None]:
    transformers_logging = library("transformers.utils.logging", name)
    hub = library("huggingface_hub.utils", name)
    levels = {logger: logger.level for logger in map(logging.getLogger, _LIBRARIES)}
    had_bars = transformers_logging.is_progress_bar_enabled()
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    transformers_logging.disable_progress_bar()
    if is_shown():
        hub.enable_progress_bars()
    try:
        yield
    finally:
        if had_bars:
            transformers_logging.enable_progress_bar()
        else:
            transformers_logging.disable_progress_bar()
        for logger, level in levels.items():
            logger.setLevel(level)
