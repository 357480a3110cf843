"""The headings of item exports, in the languages in which tills write them. It imports nothing heavy."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from fairshelf._read.text import fold

# Each is folded, and the likelier comes first. Every language is tried, since a till may leave some in English.
_HEADINGS = {
    "token": "token|jeton|identificador|codigo identificador|トークン",
    "handle": "handle|url handle|identificador de url|identifiant|identificador|identificativo",
    "name": "item name|title|name|product name|nombre del articulo|nombre del producto|nombre|titulo|"
    "nom de l article|nom du produit|nom|titre|artikelname|produktname|titel|nome do item|nome do artigo|"
    "nome dell articolo|nome articolo|nome|titolo|artikelnaam|naam|nama|商品名|item|articulo|article|artikel",
    "variation": "variation name|nombre de la variante|nombre de la variacion|nombre de variante|"
    "nom de la variante|nom de la variation|variantenname|name der variante|nome da variacao|nome della variante|"
    "バリエーション名|variation|variant|variante",
    "sku": "variant sku|sku|sku de la variante|ref|ugs|referencia|reference|artikelnummer|artikelnr|custom sku|"
    "item code|item number|stock code|plu|code|codigo",
    "barcode": "variant barcodes?|barcodes?|bar code|gtin|product code|upc|ean|codigo de barras|codigo de producto|"
    "codigo del producto|code barres?|code a barres|code produit|code du produit|strichcode|produktcode|"
    "codice a barre|streepjescode|バーコード",
    "category": "reporting category|categoria de informes?|categoria para informes|categorie de rapport|"
    "berichtskategorie|category|categories|categorias?|categorie|kategorien?|kategori|カテゴリー?|product category|"
    "type|tipo|typ|department",
    "price": "variant price|retail price|price|precio( de la variante| de venta)?|prix( de la variante| de vente)?|"
    "(varianten|verkaufs)?preis|preco( da variante| de venda)?|prezzo|prijs|preu|pris|cena|harga|fiyat|цена|価格",
    "default price": "default price|precio (por defecto|predeterminado)|prix par defaut|standard ?preis|"
    "preco (padrao|por defeito|predefinido)|prezzo (predefinito|di default)|standaardprijs",
    "cost": "default unit cost|cost per item|supply price|cost|unit cost|default cost|"
    "cost[eo]( unitario| por unidad| por articulo)?( predeterminado| por defecto)?|"
    "cout( unitaire| par article)?( par defaut)?|(standard ?)?(stuck)?kosten( pro artikel)?|selbstkosten|"
    "einkaufspreis|custo( unitario| por item)?( padrao)?|kostprijs|biaya|原価",
    "price type": "price type|tipo de prec(io|o)|type de prix|preis(typ|art)",
    "variant option": "variant option|opcion de (la )?variante|option de (la )?variante",
    "part of a bundle": "composite sku",
    "pack": "unit price total measure",
    "taxable": "variant taxable|charge tax",
    "takes default tax": "default tax rates|tasas de impuestos? predeterminadas|taux de taxe par defaut",
    "tax names": "tax rates|tasas de impuestos?|taux de taxe|steuersatze",
}
_FORMS = {key: re.findall(r"(?:[^|()]|\([^()]*\))+", fold(forms)) for key, forms in _HEADINGS.items()}
_OPTION = r"(variant )?(option|opcion|opcao|opzione|optie)"
_VALUE = r"(value|valor|valeur|wert|valore|waarde)"
_OPTION_VALUE = re.compile(
    rf"{_OPTION} ?(\d|one|two|three) {_VALUE}|{_OPTION} {_VALUE} \d|{_VALUE}( de| da| der| la| l| dell)* {_OPTION} \d"
)
_YES = ("y", "yes", "true", "1", "s", "si", "sim", "o", "oui", "j", "ja")
_NO = ("n", "no", "false", "0", "non", "nein", "nao", "nee")
_OPEN_PRICE = ("variable", "variabel", "variavel", "variabile", "open")


def words_of(cell: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(cell[:200].removeprefix("ï»¿"))))


def means(cell: str, key: str) -> bool:
    return bool(places_of([cell], key))


def places_of(cells: Sequence[str], key: str) -> list[int]:
    """Return the columns that have this meaning, the likeliest first."""
    ranks = {place: rank for place, cell in enumerate(cells) if (rank := _rank(cell, key)) is not None}
    return sorted(ranks, key=ranks.__getitem__)


@lru_cache(maxsize=1 << 12)
def _rank(cell: str, key: str) -> int | None:
    words = words_of(cell)
    return next((rank for rank, form in enumerate(_FORMS[key]) if re.fullmatch(form, words)), None)


def first_places(cells: Sequence[str], keys: Collection[str]) -> dict[str, int]:
    return {key: places[0] for key in keys if (places := places_of(cells, key))}


def option_values(cells: Sequence[str]) -> list[int]:
    """Return the columns that say which variant a row is."""
    return [place for place, cell in enumerate(cells) if _OPTION_VALUE.fullmatch(words_of(cell))]


def is_open_price(cell: str) -> bool:
    return fold(cell) in _OPEN_PRICE


def is_yes(cell: str) -> bool:
    return fold(cell) in _YES


def is_no(cell: str) -> bool:
    return fold(cell) in _NO
