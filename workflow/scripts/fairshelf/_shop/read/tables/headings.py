"""The headings that tills and people give their columns."""

import re

from fairshelf._read.text import heading

# The likelier heading comes first.
_USUAL = {
    "period": "period|date|sales? date|sold on|"
    "(trans(action)?|order|invoice|business|receipt|line item) date|date ?time|day|"
    "week( (ending|starting|beginning|start|end|of))?|month|time ?stamp|created at|ds|periode|date de (la )?vente|"
    "date (et )?heure|jour|semaine|mois",
    "store": "store( (name|id|no|nbr|number|code))?|location( (name|id))?|branch|shop( (name|id))?|outlet( name)?|"
    "store location|site|magasin|succursale|boutique|point de vente|etablissement",
    "product": "product|(product|item|article|stock) (id|code|no|nbr|number)|sku|upc|ean|plu|bar ?code|unique id|"
    "produit|code (produit|article|barres?)|items?( (purchased|sold))?|articles?",
    "name": "(product|item|article|line ?item) (name|title|description|detail)|description|name|"
    "nom( du)? produit|nom de l article|libelle|designation|nom",
    "variant": "variant( (name|title))?|variation( name)?|price point name|size|variante|taille",
    "units": "units( sold)?|(net |total |item |sales? |transaction |line ?item )?(quantity|qty)( sold)?|items( sold)?|"
    "count|unit sales|volume|quantites?( vendues?)?|qte|unites?( vendues?)?|weight|poids",
    "price": "price|(unit|shelf|current|regular|sell|selling|sales?|retail|item|avg|average|line ?item) price|"
    "price (each|per unit)|retail|"
    "prix( (unitaire|de vente|moyen))?( (ttc|ht))?|pu( (ttc|ht))?",
    "revenue": "revenue|net( sales)?|(line|item) total|(sales|line|net|total) (amount|value)|"
    "total (price|sales|revenue)|"
    "sub ?total|gross sales|turnover|total|amount|money|sales|chiffre d affaires|ca( (ttc|ht))?|ventes( nettes)?|"
    "(montant|total)( (ttc|ht|total|net))?|prix total",
    "cost": "cost|(unit|item) cost|(wholesale|purchase) (cost|price)|cost (price|per (unit|item))|cout( unitaire)?|"
    "prix (d achat|coutant|de revient)",
    "line_cost": "line cost|cost of goods( sold)?|cogs|total cost|cout (total|des (marchandises|ventes))",
    "category": "(product |item )?category( name)?|department|dept|product (type|group|line)|aisle|family|"
    "categorie|rayon|famille",
    "discount": "(line |item |total )?discounts?( (amount|amt|value))?|(retail|coupon) disc|remise|rabais",
    "add_ons": "modifiers?( applied)?|add ?ons?|extras|toppings|supplements",
    "tax": "(sales |line |item |total )?(tax|vat|gst|hst|tva|taxe)( (amount|amt))?|taxes|montant (de la )?tva",
    "tax_rate": "(item )?(tax|vat|gst|hst) (rate|pct|percent)|taux (de )?(tva|taxe)",
    "margin": "(gross |profit )?margin( (pct|percent|rate))?|(gp|gm|profit) (pct|percent)|taux de marque",
    "order": "(order|receipt|ticket|invoice|transaction|sale)( (id|no|nbr|num|number))?|commande|facture",
    "promotions": "(on )?promo(tion)?|onpromotion|flyer|deal|feature|display|coupon|en promotion|circulaire",
}
# Spanish, Portuguese and German, in which the tills also write their exports.
_TRANSLATED = {
    "period": "fecha|data|datum",
    "store": "tienda|sucursal|loja|filiale",
    "product": "articulo|producto|artigo|produto|artikel|produkt",
    "units": "cantidad|quantidade|menge|anzahl",
    "price": "precio( unitario)?|preco( unitario)?|(einzel)?preis",
    "revenue": "ventas netas|vendas liquidas|(netto)?umsatz",
    "cost": "costo|coste|custo|einkaufspreis",
    "line_cost": "(costo|coste) de (los )?bienes|custo das mercadorias",
    "category": "categoria|kategorie",
    "discount": "descuentos?|descontos?|rabatte?",
    "add_ons": "modificadores( aplicados)?",
    "tax": "impuestos?|impostos?|iva|mwst|steuern",
}
_FORMS = {
    key: re.findall(r"(?:[^|()]|\((?:[^()]|\([^()]*\))*\))+", f"{names}|{_TRANSLATED.get(key, '')}")
    for key, names in _USUAL.items()
}


def meanings(cell: str) -> dict[str, int]:
    """Return the settings that usually have this heading, each with its rank among that setting's headings."""
    name = re.sub(r"^[^[]+\[(?:.*\.)?(.+)\]$", r"\1", cell[:200].strip())  # Power BI's Table[Column]
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\(.*\)", "", name))
    words = heading(name)
    if "%" in cell and (in_percent := _meanings(f"{words} pct")):
        return in_percent
    return _meanings(words) or _meanings(" ".join(map(_singular, words.split())))


def _singular(word: str) -> str:
    for plural, singular in (("ies", "y"), ("ches", "ch"), ("s", "")):
        if word.endswith(plural) and word not in ("sales", "gross", "units"):
            return word.removesuffix(plural) + singular
    return word


def _meanings(words: str) -> dict[str, int]:
    ranks = {key: [n for n, form in enumerate(forms) if re.fullmatch(form, words)] for key, forms in _FORMS.items()}
    return {key: found[0] for key, found in ranks.items() if found}
