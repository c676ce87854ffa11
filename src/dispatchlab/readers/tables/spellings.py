"""The names that the field gives to columns, tables and settings.

Each pattern is matched against a name without its case, spaces or punctuation, so "Pmin" and
"P_MIN" need no entry. A spelling means one thing, and is read. A hint usually means it, and is
only ever suggested.
"""

import re
from collections.abc import Iterable, Mapping

_MIN, _MAX = "min(?:imum|imal)?", "max(?:imum|imal)?"
_POWER = "(?:p[gi]{0,2}|mw|(?:active|real)?power(?:output|generation)?|output|gen(?:eration)?)"
_SIZE = f"(?:{_POWER}|cap(?:acity)?|production)?(?:limit)?"
_UNIT = "(?:units?|gen(?:erator|erating(?:unit)?)?s?|(?:power)?plant)"
_NUMBER = "(?:no|nr|num|number|u?id|index)"
_START, _STOP, _COST = "(?:start(?:up|ing)?)", "(?:shut(?:down)?|stop)", "(?:costs?)"
_TERM = "(?:costs?)?(?:term|coef(?:f|ficient)?)?"
_RATE = "(?:rate)?(?:limit|max)?"
_TIME = "(?:time|hours|duration)?"
_INITIAL = "(?:ini|init|initial)"
_VALVE = "(?:valve(?:point)?|vpe?)"
_GAS = "(?:co2|carbon|nox|so2)"
_EMISSION = f"(?:{_GAS}?emissions?)"
_CHARGE, _DISCHARGE = "(?:charg(?:e|ing))", "(?:discharg(?:e|ing))"
_EFFICIENCY = "(?:eff(?:iciency)?|eta)"
_LEVEL = "(?:soc|stateofcharge|level|storage)"
_LINE = "(?:tie(?:line)?|line|branch)"
_MARKET = "(?:delivery|operating|opr|trade|trading|market)"
HOUR_ENDING = "he|(?:hour|hr|interval|period)end(?:ing)?|end(?:ing)?hour"
HOUR_BEGINNING = "hb|intervalbeginning|(?:hour|hr)(?:begin(?:ning)?|start(?:ing)?)|starthour"

SPELLINGS = {
    "unit": f"name|{_UNIT}(?:name|{_NUMBER})?",
    "area": f"region|areaname|(?:bus|node)(?:name|{_NUMBER})?",
    "fuel": "fueltype",
    "p_min": f"{_SIZE}{_MIN}i?|{_MIN}{_SIZE}|{_MIN}stable(?:{_POWER}|level|load)?|lowerlimit",
    "p_max": f"{_SIZE}{_MAX}i?|{_MAX}{_SIZE}|(?:installed|rated)?capacity|upperlimit",
    "c2": f"(?:cost)?quad(?:ratic)?{_TERM}|costc2",
    "c1": f"(?:cost)?linear{_TERM}|(?:marginal|var|variable|incremental|lin){_COST}|costc1"
    f"|{_COST}(?:marginal|var|variable|incremental|lin)"
    f"|(?:vom|var(?:iable)?om){_COST}?",
    "c0": f"noload{_COST}|costnoload|(?:cost)?const(?:ant)?{_TERM}|costc0",
    "valve_e": f"{_VALVE}(?:e|amplitude)|e{_VALVE}",
    "valve_f": f"{_VALVE}(?:f|frequency)|f{_VALVE}",
    "cost_equation": f"{_COST}(?:equation|function|polynomial)",
    "fuel_equation": "(?:fuel(?:use|input|consumption)|heatinput|inputoutput)(?:equation|function)",
    "heat_rate": "(?:average|avg)heatrate",
    "fuel_price": "priceoffuel",
    "ramp": f"(?:{_MAX})?ramp(?:ing)?{_RATE}",
    "ramp_up": f"(?:{_MAX})?(?:ramp(?:ing)?{_RATE}up|upramp){_RATE}|(?:ur|ru|rup)i?",
    "ramp_down": f"(?:{_MAX})?(?:ramp(?:ing)?{_RATE}(?:down|dn)|downramp){_RATE}"
    "|(?:dr|rd|rdn|rdown)i?",
    "initial_output": f"p[gi]{{0,2}}0|p0i|{_INITIAL}{_POWER}|{_POWER}{_INITIAL}",
    "min_up": f"{_MIN}(?:up|on|run|running){_TIME}|{_MIN}operati(?:on|ng)(?:time|hours)"
    f"|(?:up|on)time{_MIN}|t{_MIN}(?:up|on)|muti?",
    "min_down": f"{_MIN}(?:down|dn|off){_TIME}|(?:down|off)time{_MIN}|t{_MIN}(?:down|off)|mdti?",
    "startup_cost": f"(?:hot)?{_START}{_COST}|{_COST}{_START}|hot{_COST}|{_START}{_COST}hot"
    "|hsci?|suc|sucost",
    "cold_startup_cost": f"cold{_START}?{_COST}|{_START}{_COST}cold|csci?",
    "shutdown_cost": f"{_STOP}{_COST}|{_COST}{_STOP}|sdc|sdcost",
    "startup_limit": "startupramp(?:limit)?|rampstartuplimit",
    "shutdown_limit": "shutdownramp(?:limit)?|rampshutdownlimit",
    "period": "hours?|hourofday|hr|t|time|interval|timestamps?|snapshots?|date|datetime|periods"
    f"|time(?:period|step|slot)|{_MARKET}(?:date|day|dt|hour|hr)|{HOUR_ENDING}|{HOUR_BEGINNING}",
    "demand": "pd|(?:system|power)?(?:load|demand|loaddemand)s?",
    "reserve": "(?:spinning)?reserves?(?:requirement)?",
    "from_area": "from(?:bus|node)?|fbus",
    "to_area": "to(?:bus|node)?|tbus",
    "limit": "capacity|rating|ratea|(?:flow|line)limit",
    "reactance": "x",
    "mw": "p|output|power|dispatch",
    "on": "status|committed|commitment",
    "e2": f"{_EMISSION}quad(?:ratic)?|quad(?:ratic)?{_EMISSION}",
    "e1": f"{_EMISSION}linear|linear{_EMISSION}",
    "e0": f"{_EMISSION}const(?:ant)?|(?:const(?:ant)?|noload){_EMISSION}",
    "startup_emission": f"{_START}{_EMISSION}",
    "energy_min": f"{_MIN}energy|energy{_MIN}",
    "energy_max": f"{_MAX}energy|energy{_MAX}",
    "charge_max": f"{_MAX}{_CHARGE}(?:power|rate)?|{_CHARGE}(?:power|rate)?(?:{_MAX}|limit)",
    "discharge_max": f"{_MAX}{_DISCHARGE}(?:power|rate)?"
    f"|{_DISCHARGE}(?:power|rate)?(?:{_MAX}|limit)",
    "charge_efficiency": f"{_CHARGE}{_EFFICIENCY}|{_EFFICIENCY}(?:{_CHARGE}|store)",
    "discharge_efficiency": f"{_DISCHARGE}{_EFFICIENCY}|{_EFFICIENCY}(?:{_DISCHARGE}|dispatch)",
    "initial_energy": f"{_INITIAL}energy|energy{_INITIAL}",
    "final_energy": "endenergy|energy(?:final|end)",
    "cyclic": "cyclicstateofcharge|ecyclic",
    "status": "on|committed|commitment",
    "cost_factor": "cost(?:multiplier|scale)",
    "inflow": "(?:natural)?inflows?",
    "product": "reserveproduct|productname|reservetype",
    "areas": "area|regions?",
    "counts_toward": "countstowards",
    "shortfall_price": "(?:shortfall|shortage)(?:price|penalty|cost)",
    "price": "(?:offer|reserve)price",
    "name": f"{_LINE}(?:name|{_NUMBER})",
    "in_service": "brstatus",
    "emergency_limit": "emergency(?:rating|flowlimit)",
    "overload_price": "overload(?:penalty|cost)|flowlimitpenalty",
    "tie": f"{_LINE}(?:name|{_NUMBER})?",
    "contingency": "outage|contingencyname",
    "interface": "flowgate|interfacename",
    "weight": "coefficient|factor",
    "note": "notes|comments?|remarks?",
}
_OF = "(?:fuel|energy|gen|generation|prod|production|op|operating|operation|run|running|unit)?"
# A cost per MWh, per hour or per amount of fuel.
PRICE = f"{_OF}(?:costs?|price)|(?:costs?|price){_OF}|mc|srmc|c[gi]?"
HINTS = {
    "p_min": f"{_MIN}load|lb|lower(?:bound)?|plow|lsl|ecomin",
    "p_max": f"{_MAX}load|ub|upper(?:bound)?|phigh|hsl|ecomax|pnom|(?:existing)?cap|size|rating"
    "|(?:nameplate|net|nominal)(?:capacity|power)?|(?:rated|installed)power|available|forecast",
    "c1": "c(?:var|variable|marg|marginal|lin|linear)|vc",
    "c0": f"fix(?:ed)?{_COST}|(?:c|{_COST})fix(?:ed)?|c?noload|nlc?|cnl",
    "initial_hours": f"t{_INITIAL}",
    "initially_on": f"u(?:{_INITIAL}|0)",
    "min_up": "ut|tu|tup|ton|uptime",
    "min_down": "dt|td|tdown|toff|downtime",
    "startup_cost": f"c?(?:hot)?{_START}|csu|stc",
    "cold_startup_cost": f"c?cold{_START}",
    "shutdown_cost": f"shutdown|csd|c{_STOP}",
    "heat_rate": "hr",
    "demand": "total(?:load|demand)|consumption",
    "reserve": "sr",
    "limit": "snom|[fp]max|maxflow",
    "from_area": "bus0",
    "to_area": "bus1",
    "e1": f"{_EMISSION}(?:rate|factor|intensity)?|{_GAS}(?:rate|factor|intensity)",
    "energy_min": f"emin|{_MIN}{_LEVEL}|{_LEVEL}{_MIN}",
    "energy_max": f"emax|enom|capacity|budget|{_MAX}{_LEVEL}|{_LEVEL}{_MAX}",
    "charge_max": f"{_CHARGE}(?:power|rate|capacity)?",
    "discharge_max": f"{_DISCHARGE}(?:power|rate|capacity)?",
    "standing_loss": "selfdischarge(?:rate)?|lossfactor|leakage",
    "initial_energy": f"{_INITIAL}{_LEVEL}|{_LEVEL}(?:{_INITIAL}|0)|e0",
    "final_energy": f"(?:final|end){_LEVEL}|{_LEVEL}(?:final|end)",
    "c1_extra": "(?:cost|price)?adder|extracost",
    "product": "reserves?|type|service",
    "minutes": "(?:response|delivery|activation|ramp)time|timeframe",
    "shortfall_price": "penalty",
    "price": "costs?|bid",
    "name": f"{_LINE}|u?id",
    "in_service": "status|active|enabled",
    "emergency_limit": "rate[bc]|[sl]terating",
    "contingency": "name",
    "interface": "name",
    "zone_min": "min|lower|low",
    "zone_max": "max|upper|high",
}
# What numbers the rows of a table. It names the units if nothing else does.
SERIAL_NUMBER = re.compile(f"(?:s|sl|sr|serial)?{_NUMBER}|i|n|g|")

_DATA = "(?:data|info|params|parameters|table|list)?"
TABLE_SPELLINGS = {
    "units": f"(?:thermal)?{_UNIT}s?{_DATA}|thermal",
    "demand": f"(?:hourly|system)?(?:load|demand)s?(?:profile|curve|{_DATA})",
    "areas": f"(?:bus(?:s?es)?|nodes?){_DATA}",
    "ties": f"(?:tielines?|(?:transmission)?lines?|branch(?:es)?){_DATA}",
    "storage": f"(?:stores|(?:energy)?storages?(?:units?)?|batter(?:y|ies)){_DATA}",
    "profiles": "(?:unit)?profiles?",
    "tie_profiles": "(?:tie|line|branch)profiles?",
    "reserves": "reserveproducts",
    "requirements": "reserverequirements?",
    "offers": "reserveoffers?",
    "contingencies": f"contingency{_DATA}",
    "interfaces": "flowgates",
    "zones": "poz|prohibited(?:operating)?zones",
    "loss_b": "b(?:matrix|loss|coefficients)|loss(?:matrix|coefficients)",
}
SETTING_HINTS = {
    "title": "name|description",
    "hours_per_period": "timestep|periodlength|resolution|dt",
    "shed_price": "voll|valueoflostload|(?:load)?shed(?:ding)?(?:cost|price|penalty)",
    "surplus_price": "(?:surplus|dump(?:ing)?|overgeneration)(?:cost|price|penalty)",
    "emission_cap": f"(?:{_EMISSION}|{_GAS})(?:cap|limit|budget|{_MAX})",
    "emission_price": f"(?:{_EMISSION}|{_GAS})(?:price|tax|cost)",
    "loss_b00": "b00",
    "base_mva": "sbase|mvabase",
}
_SHORTEST_WITH_A_SLIP = 5


def squeezed(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.casefold()))


def without_index(symbol: str) -> str:
    """A paper's symbol, such as C_{i}^{su}, without its typesetting and the unit's subscript."""
    return re.sub(r"\\(?:text|math)[a-z]*|_\{[gijk]\}|_[gijk](?![^\W_])", "", symbol)


def spelt(name: str, known: Iterable[str], patterns: Mapping[str, str]) -> str | None:
    """The one of the `known` names whose pattern fits `name`."""
    word = squeezed(name)
    return next((k for k in known if k in patterns and re.fullmatch(patterns[k], word)), None)


def hint(name: str, known: Iterable[str], patterns: Mapping[str, str]) -> str | None:
    """A synonym, or a long name that is one slip of the finger away. A likeness is neither."""
    names, word = list(known), squeezed(name)
    slips = [other for other in names if _is_slip(word, squeezed(other))]
    return spelt(name, names, patterns) or (slips[0] if len(slips) == 1 else None)


def _is_slip(typed: str, meant: str) -> bool:
    """One letter too many, too few or wrong, or two swapped. Digits tell names apart."""
    if len(meant) < _SHORTEST_WITH_A_SLIP or typed[:1] != meant[:1]:
        return False
    same = next((at for at, (a, b) in enumerate(zip(typed, meant, strict=False)) if a != b), None)
    at = min(len(typed), len(meant)) if same is None else same
    ours, theirs = meant[at:], typed[at:]
    if re.search(r"\d", ours[:1] + theirs[:1]):
        return False
    swapped = theirs[1:2] + theirs[:1] + theirs[2:]
    return ours in (theirs[1:], swapped) or ours[1:] in (theirs, theirs[1:])
