# XQuAD (Artetxe, Ruder and Yogatama, 2020; CC BY-SA 4.0): 240 paragraphs and 1,190 questions in eleven languages.
# Each file is downloaded once. Each language is searched alone, and a question's own paragraph is relevant.
documents:
  de: &de https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.de.json#sha256=990b5d746746ed65ed4702ea5f35f99ffa4e2f1c390c07d003642acd937916f9
  es: &es https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.es.json#sha256=dcbae93ec3a9f4b9e78fd834a171d6f96c1a875e10e15b7530b7e4ef4971e37e
  ru: &ru https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.ru.json#sha256=208d5b1aa154c52b1b5c5eda16281e455e8fd198cdb9af3f469f0d6037d973bf
  zh: &zh https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.zh.json#sha256=691d0b3359bc6b8faa8de931dfdfe21d50a65861ae348e32a0d1a0190b0c8835
  ar: &ar https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.ar.json#sha256=abdabd7afed5c635d99cca0f3f0d0c9d9ed0bc77451e963c2e4e0638c29e486d
  hi: &hi https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.hi.json#sha256=df2cce3532b37e9beb8979704b5c9a4bf874358f105395a298b89427b43b9d24
  tr: &tr https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.tr.json#sha256=92179a564774b7696100d144c1e10870d0a966b6fccbdd254a65b9d2ab1971cc
  el: &el https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.el.json#sha256=821cf0f88e73fa258fd2f548b19b6ec39f7025059e16f6f9fc8cd797c9c3663e
  th: &th https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.th.json#sha256=5cdda11d0e1e075f7872abf4e6ae830388ce7f617964d542308e9ae4257e0f43
  vi: &vi https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.vi.json#sha256=f619a1eb11fb42d3ab0834259e488a65f585447ef6154437bfb7199d85161a04
topics:
  en: https://raw.githubusercontent.com/google-deepmind/xquad/7d30520c717524000f0d9d2f9c10a069acd9d285/xquad.en.json#sha256=e4c57d1c9143aaa1c5d265ba5987a65f4e69528d2a98f29d6e75019b10344f29
  de: *de
  es: *es
  ru: *ru
  zh: *zh
  ar: *ar
  hi: *hi
  tr: *tr
  el: *el
  th: *th
  vi: *vi
qrels:
  de: *de
  es: *es
  ru: *ru
  zh: *zh
  ar: *ar
  hi: *hi
  tr: *tr
  el: *el
  th: *th
  vi: *vi
