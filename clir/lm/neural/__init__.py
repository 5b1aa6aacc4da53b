"""Pretrained transformers as language models, over words as they were written."""

from functools import lru_cache

from clir.errors import ClirError
from clir.lm.neural.causal import CausalModel
from clir.lm.neural.masked import MaskedModel
from clir.lm.neural.network import Network
from clir.runtime.model_names import located
from clir.runtime.pretrained import library, load_transformer, loading
from clir.settings import ResourceSettings


def load_network(source: str, resources: ResourceSettings, shows_progress: bool = False) -> CausalModel | MaskedModel:
    return _loaded(located(source), resources.device, resources.batch_size, shows_progress)


@lru_cache(2)
def _loaded(name: str, device: str | None, batch_size: int, shows_progress: bool) -> CausalModel | MaskedModel:
    transformers = library("transformers", name)
    with loading(name):
        config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
    is_masked = type(config) in transformers.MODEL_FOR_MASKED_LM_MAPPING and not getattr(config, "is_decoder", 0)
    is_causal = type(config) in transformers.MODEL_FOR_CAUSAL_LM_MAPPING
    if config.is_encoder_decoder or not (is_masked or is_causal):
        raise ClirError(f"{name} is neither a masked nor a causal language model. Give one such as BERT or GPT-2.")
    kind = "AutoModelForMaskedLM" if is_masked else "AutoModelForCausalLM"
    tokenizer, model = load_transformer(name, kind, device)
    network = Network(name, model, tokenizer, batch_size, shows_progress)
    return MaskedModel(network) if is_masked else CausalModel(network)
