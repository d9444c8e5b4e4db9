"""How we read the paper where it is garbled or silent."""

from grading.findings import Ruling
from grading.text import Text

RAMPS = Ruling(
    Text(
        "Formulas 4 and 5 are read as half-sine ramps between four points, at which A, B, C and D in turn are 1.",
        "式（4）、式（5）按四个节点之间的半正弦过渡理解，A、B、C、D 级的隶属度依次在各节点处为 1。",
    )
)
SUBSOIL_RATIO = Ruling(
    Text(
        "Table 7 prints pressure over capacity with limits that suit its inverse. We take capacity over pressure.",
        "表 7 印为压应力与承载力之比，而其限值对应的是倒数，故按承载力与压应力之比取值。",
    )
)
MEDIAN = Ruling(
    Text(
        "The largest membership can be a mild grade while most of it lies in worse ones. The grade in which the middle "
        "of the membership falls is then shown too, and sets the priority.",
        "隶属度最大的等级较轻、而多半隶属度分布在更差的等级时，另列出累计隶属度过半时的等级，并按其确定优先等级。",
    ),
    house_rule=True,
)
STAND_IN = Ruling(
    Text(
        "A factor that was not examined counts as the worst damage found in its part, and a part that was not "
        "examined as the worst part. Age and materials are not damage, and give no grade on their own.",
        "未勘查的因素按同一部分已查明的最严重破坏计，未勘查的部分按最差的部分计。建造年代和主要材料不属于破坏，不能单独定级。",
    ),
    house_rule=True,
)
GOVERNING = Ruling(
    Text(
        "A sound part can mask a ruined one, so the worst of the whole and its three parts sets the priority. That is "
        "C at least where the subsoil, the drift, the joints or a capacity is at D, and never A with factors missing.",
        "完好的部分可能掩盖其他部分的严重破坏，故按整体和三个部分中最重的等级确定优先等级。"
        "地基、层间位移角、连接构造或承载力单项为 D 级时，至少按 C 级；有缺项时不评为 A 级。",
    ),
    house_rule=True,
)
AGE_FROM_PERIOD = Ruling(
    Text(
        "The age is the greatest that the building's year or period allows.",
        "建成年数按建筑的建造年份或年代取最大可能值。",
    ),
    house_rule=True,
)
