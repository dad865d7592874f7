//! The opcode table, which drives the parser, the decoder, the listing and the rules.

use crate::base::profile::{Profile, Stage};

macro_rules! opcodes {
    (@stage) => { None };
    (@stage $stage:ident) => { Some(Stage::$stage) };
    ($($variant:ident $name:literal $code:literal $destinations:literal $sources:literal $model:literal $($stage:ident)?;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Opcode { $($variant,)+ }

        fn named(name: &[u8]) -> Option<Opcode> {
            $(if name == const { without_test($name) }.as_bytes() { return Some(Opcode::$variant); })+
            None
        }

        const TABLE: &[Row] = &[$(Row {
            opcode: Opcode::$variant,
            name: $name,
            code: $code,
            destinations: $destinations.len(),
            roles: &Role::all::<{ $destinations.len() + $sources.len() }>(concat!($destinations, $sources)),
            has_address: has_address($sources),
            model: $model,
            stage: opcodes!(@stage $($stage)?),
        },)+];
    };
}

struct Row {
    opcode: Opcode,
    /// A name that ends in `_` takes `z` or `nz` there.
    name: &'static str,
    code: usize,
    destinations: usize,
    roles: &'static [Role],
    has_address: bool,
    /// The first model that has it: 41 is 4.1.
    model: u8,
    /// The one stage that has it, if not all do.
    stage: Option<Stage>,
}

/// What an instruction takes an operand for. The table has a letter for each, in upper case for a destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// `f`
    Float,
    /// `i`
    Int,
    /// `u`
    Uint,
    /// `x`: bits of any type.
    Bits,
    /// `t`
    Resource,
    /// `w`: the `u#` or `g#` that it writes, with a mask.
    Memory,
    /// `s`
    Sampler,
    /// `l`
    Label,
    /// `m`
    Stream,
}

impl Role {
    const fn all<const N: usize>(letters: &str) -> [Self; N] {
        let (mut roles, mut place) = ([Self::Bits; N], 0);
        while place < N {
            roles[place] = match letters.as_bytes()[place].to_ascii_lowercase() {
                b'f' => Self::Float,
                b'i' => Self::Int,
                b'u' => Self::Uint,
                b't' => Self::Resource,
                b'w' => Self::Memory,
                b's' => Self::Sampler,
                b'l' => Self::Label,
                b'm' => Self::Stream,
                _ => Self::Bits,
            };
            place += 1;
        }
        roles
    }

    #[inline]
    pub fn is_value(self) -> bool {
        matches!(self, Self::Float | Self::Int | Self::Uint | Self::Bits)
    }
}

opcodes! {
    Add               "add"                    0  "F"  "ff"     40;
    And               "and"                    1  "U"  "uu"     40;
    Break             "break"                  2  ""   ""       40;
    BreakC            "breakc_"                3  ""   "u"      40;
    Call              "call"                   4  ""   "l"      40;
    CallC             "callc_"                 5  ""   "ul"     40;
    Case              "case"                   6  ""   "i"      40;
    Continue          "continue"               7  ""   ""       40;
    ContinueC         "continuec_"             8  ""   "u"      40;
    Cut               "cut"                    9  ""   ""       40 Geometry;
    Default           "default"               10  ""   ""       40;
    DerivX            "deriv_rtx"             11  "F"  "f"      40 Pixel;
    DerivY            "deriv_rty"             12  "F"  "f"      40 Pixel;
    Discard           "discard_"              13  ""   "u"      40 Pixel;
    Div               "div"                   14  "F"  "ff"     40;
    Dp2               "dp2"                   15  "F"  "ff"     40;
    Dp3               "dp3"                   16  "F"  "ff"     40;
    Dp4               "dp4"                   17  "F"  "ff"     40;
    Else              "else"                  18  ""   ""       40;
    Emit              "emit"                  19  ""   ""       40 Geometry;
    EmitThenCut       "emit_then_cut"         20  ""   ""       40 Geometry;
    EndIf             "endif"                 21  ""   ""       40;
    EndLoop           "endloop"               22  ""   ""       40;
    EndSwitch         "endswitch"             23  ""   ""       40;
    Eq                "eq"                    24  "U"  "ff"     40;
    Exp               "exp"                   25  "F"  "f"      40;
    Frc               "frc"                   26  "F"  "f"      40;
    FToI              "ftoi"                  27  "I"  "f"      40;
    FToU              "ftou"                  28  "U"  "f"      40;
    Ge                "ge"                    29  "U"  "ff"     40;
    IAdd              "iadd"                  30  "I"  "ii"     40;
    If                "if_"                   31  ""   "u"      40;
    IEq               "ieq"                   32  "U"  "ii"     40;
    IGe               "ige"                   33  "U"  "ii"     40;
    ILt               "ilt"                   34  "U"  "ii"     40;
    IMad              "imad"                  35  "I"  "iii"    40;
    IMax              "imax"                  36  "I"  "ii"     40;
    IMin              "imin"                  37  "I"  "ii"     40;
    IMul              "imul"                  38  "II" "ii"     40;
    INe               "ine"                   39  "U"  "ii"     40;
    INeg              "ineg"                  40  "I"  "i"      40;
    IShl              "ishl"                  41  "I"  "iu"     40;
    IShr              "ishr"                  42  "I"  "iu"     40;
    IToF              "itof"                  43  "F"  "i"      40;
    Label             "label"                 44  ""   "l"      40;
    Ld                "ld"                    45  "X"  "it"     40;
    LdMs              "ldms"                  46  "X"  "iti"    40;
    Log               "log"                   47  "F"  "f"      40;
    Loop              "loop"                  48  ""   ""       40;
    Lt                "lt"                    49  "U"  "ff"     40;
    Mad               "mad"                   50  "F"  "fff"    40;
    Min               "min"                   51  "F"  "ff"     40;
    Max               "max"                   52  "F"  "ff"     40;
    Mov               "mov"                   54  "X"  "x"      40;
    MovC              "movc"                  55  "X"  "uxx"    40;
    Mul               "mul"                   56  "F"  "ff"     40;
    Ne                "ne"                    57  "U"  "ff"     40;
    Nop               "nop"                   58  ""   ""       40;
    Not               "not"                   59  "U"  "u"      40;
    Or                "or"                    60  "U"  "uu"     40;
    ResInfo           "resinfo"               61  "X"  "ut"     40;
    Ret               "ret"                   62  ""   ""       40;
    RetC              "retc_"                 63  ""   "u"      40;
    RoundNe           "round_ne"              64  "F"  "f"      40;
    RoundNi           "round_ni"              65  "F"  "f"      40;
    RoundPi           "round_pi"              66  "F"  "f"      40;
    RoundZ            "round_z"               67  "F"  "f"      40;
    Rsq               "rsq"                   68  "F"  "f"      40;
    Sample            "sample"                69  "F"  "fts"    40 Pixel;
    SampleC           "sample_c"              70  "F"  "ftsf"   40 Pixel;
    SampleCLz         "sample_c_lz"           71  "F"  "ftsf"   40;
    SampleL           "sample_l"              72  "F"  "ftsf"   40;
    SampleD           "sample_d"              73  "F"  "ftsff"  40;
    SampleB           "sample_b"              74  "F"  "ftsf"   40 Pixel;
    Sqrt              "sqrt"                  75  "F"  "f"      40;
    Switch            "switch"                76  ""   "u"      40;
    SinCos            "sincos"                77  "FF" "f"      40;
    UDiv              "udiv"                  78  "UU" "uu"     40;
    ULt               "ult"                   79  "U"  "uu"     40;
    UGe               "uge"                   80  "U"  "uu"     40;
    UMul              "umul"                  81  "UU" "uu"     40;
    UMad              "umad"                  82  "U"  "uuu"    40;
    UMax              "umax"                  83  "U"  "uu"     40;
    UMin              "umin"                  84  "U"  "uu"     40;
    UShr              "ushr"                  85  "U"  "uu"     40;
    UToF              "utof"                  86  "F"  "u"      40;
    Xor               "xor"                   87  "U"  "uu"     40;
    Lod               "lod"                  108  "F"  "fts"    41 Pixel;
    Gather4           "gather4"              109  "X"  "fts"    41;
    SamplePos         "samplepos"            110  "F"  "tu"     41;
    SampleInfo        "sampleinfo"           111  "X"  "t"      41;
    EmitStream        "emit_stream"          117  ""   "m"      50 Geometry;
    CutStream         "cut_stream"           118  ""   "m"      50 Geometry;
    EmitThenCutStream "emit_then_cut_stream" 119  ""   "m"      50 Geometry;
    BufInfo           "bufinfo"              121  "U"  "t"      40;
    DerivXCoarse      "deriv_rtx_coarse"     122  "F"  "f"      50 Pixel;
    DerivXFine        "deriv_rtx_fine"       123  "F"  "f"      50 Pixel;
    DerivYCoarse      "deriv_rty_coarse"     124  "F"  "f"      50 Pixel;
    DerivYFine        "deriv_rty_fine"       125  "F"  "f"      50 Pixel;
    Gather4C          "gather4_c"            126  "F"  "ftsf"   50;
    Gather4Po         "gather4_po"           127  "X"  "fits"   50;
    Gather4PoC        "gather4_po_c"         128  "F"  "fitsf"  50;
    Rcp               "rcp"                  129  "F"  "f"      50;
    F32ToF16          "f32tof16"             130  "U"  "f"      50;
    F16ToF32          "f16tof32"             131  "F"  "u"      50;
    UAddC             "uaddc"                132  "UU" "uu"     50;
    USubB             "usubb"                133  "UU" "uu"     50;
    CountBits         "countbits"            134  "U"  "u"      50;
    FirstBitHi        "firstbit_hi"          135  "U"  "u"      50;
    FirstBitLo        "firstbit_lo"          136  "U"  "u"      50;
    FirstBitSHi       "firstbit_shi"         137  "U"  "i"      50;
    UBfe              "ubfe"                 138  "U"  "uuu"    50;
    IBfe              "ibfe"                 139  "I"  "uui"    50;
    Bfi               "bfi"                  140  "U"  "uuuu"   50;
    BfRev             "bfrev"                141  "U"  "u"      50;
    SwapC             "swapc"                142  "XX" "uxx"    50;
    LdTyped           "ld_uav_typed"         163  "X"  "ut"     50;
    StoreTyped        "store_uav_typed"      164  ""   "wux"    50;
    LdRaw             "ld_raw"               165  "X"  "ut"     40;
    StoreRaw          "store_raw"            166  ""   "wuu"    40;
    LdStructured      "ld_structured"        167  "X"  "uut"    40;
    StoreStructured   "store_structured"     168  ""   "wuuu"   40;
    AtomicAnd         "atomic_and"           169  ""   "wuu"    50;
    AtomicOr          "atomic_or"            170  ""   "wuu"    50;
    AtomicXor         "atomic_xor"           171  ""   "wuu"    50;
    AtomicCompareStore "atomic_cmp_store"    172  ""   "wuuu"   50;
    AtomicAdd         "atomic_iadd"          173  ""   "wui"    50;
    AtomicIMax        "atomic_imax"          174  ""   "wui"    50;
    AtomicIMin        "atomic_imin"          175  ""   "wui"    50;
    AtomicUMax        "atomic_umax"          176  ""   "wuu"    50;
    AtomicUMin        "atomic_umin"          177  ""   "wuu"    50;
    Alloc             "imm_atomic_alloc"     178  "U"  "w"      50;
    Consume           "imm_atomic_consume"   179  "U"  "w"      50;
    ImmAdd            "imm_atomic_iadd"      180  "U"  "wui"    50;
    ImmAnd            "imm_atomic_and"       181  "U"  "wuu"    50;
    ImmOr             "imm_atomic_or"        182  "U"  "wuu"    50;
    ImmXor            "imm_atomic_xor"       183  "U"  "wuu"    50;
    ImmExchange       "imm_atomic_exch"      184  "U"  "wuu"    50;
    ImmCompareExchange "imm_atomic_cmp_exch" 185  "U"  "wuuu"   50;
    ImmIMax           "imm_atomic_imax"      186  "I"  "wui"    50;
    ImmIMin           "imm_atomic_imin"      187  "I"  "wui"    50;
    ImmUMax           "imm_atomic_umax"      188  "U"  "wuu"    50;
    ImmUMin           "imm_atomic_umin"      189  "U"  "wuu"    50;
    Sync              "sync"                 190  ""   ""       40;
    EvalSnapped       "eval_snapped"         203  "F"  "fi"     50 Pixel;
    EvalSampleIndex   "eval_sample_index"    204  "F"  "fu"     50 Pixel;
    EvalCentroid      "eval_centroid"        205  "F"  "f"      50 Pixel;
    Abort             "abort"                207  ""   ""       40;
    Msad              "msad"                 213  "U"  "uuu"    50;
}

const fn has_address(sources: &str) -> bool {
    let mut letters = sources.as_bytes();
    while let [letter, rest @ ..] = letters {
        if matches!(letter, b't' | b'w') {
            return true;
        }
        letters = rest;
    }
    false
}

const fn without_test(name: &str) -> &str {
    if let [.., b'_'] = name.as_bytes() { name.split_at(name.len() - 1).0 } else { name }
}

const BY_CODE: [Option<Opcode>; 256] = {
    let mut by_code = [None; 256];
    let mut row = 0;
    while row < TABLE.len() {
        by_code[TABLE[row].code] = Some(TABLE[row].opcode);
        row += 1;
    }
    by_code
};

impl Opcode {
    #[inline]
    fn row(self) -> &'static Row {
        &TABLE[self as usize]
    }

    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.opcode)
    }

    pub fn from_name(name: &[u8]) -> Option<Self> {
        named(name).or(match name {
            // As the manual spells them.
            b"ld2dms" | b"ld_ms" => Some(Self::LdMs),
            b"emitthencut" => Some(Self::EmitThenCut),
            b"emitthencut_stream" => Some(Self::EmitThenCutStream),
            b"sample_pos" => Some(Self::SamplePos),
            b"sample_info" => Some(Self::SampleInfo),
            _ => None,
        })
    }

    #[inline]
    pub fn from_code(code: u32) -> Option<Self> {
        BY_CODE.get(code as usize).copied().flatten()
    }

    #[inline]
    pub fn name(self) -> &'static str {
        without_test(self.row().name)
    }

    /// Whether its first operand is tested for zero or for not zero.
    #[inline]
    pub fn is_conditional(self) -> bool {
        self.row().name.as_bytes().ends_with(b"_")
    }

    #[inline]
    pub fn destination_count(self) -> usize {
        self.row().destinations
    }

    #[inline]
    pub fn operand_count(self) -> usize {
        self.row().roles.len()
    }

    /// The role of an operand, counted from the first destination.
    #[inline]
    pub fn role(self, operand: usize) -> Role {
        self.row().roles[operand]
    }

    /// The place of the first operand that has this role.
    #[inline]
    pub fn find(self, role: Role) -> Option<usize> {
        (self.destination_count()..self.operand_count()).find(|&operand| self.role(operand) == role)
    }

    pub fn exists_in(self, profile: Profile) -> bool {
        self.row().model <= 10 * profile.major + profile.minor && self.fits_stage(profile.stage)
    }

    #[inline]
    pub fn fits_stage(self, stage: Stage) -> bool {
        let is_unordered = matches!(self.row().code, 163 | 164 | 166 | 168..=190);
        self.row().stage.is_none_or(|only| only == stage)
            && (!is_unordered || matches!(stage, Stage::Pixel | Stage::Compute))
    }

    #[inline]
    pub fn is_atomic(self) -> bool {
        matches!(self.row().code, 169..=189)
    }

    #[inline]
    pub fn writes_memory(self) -> bool {
        matches!(self.row().code, 164 | 166 | 168..=189)
    }

    /// Whether it reads a resource or writes memory, so that its sources' lanes do not follow its destination's.
    #[inline]
    pub fn has_address(self) -> bool {
        self.row().has_address
    }

    #[inline]
    pub fn takes_view(self) -> bool {
        self.writes_memory()
            || matches!(self, Self::LdTyped | Self::LdRaw | Self::LdStructured | Self::BufInfo | Self::ResInfo)
    }

    pub fn takes_group_memory(self) -> bool {
        use Opcode::*;
        self.takes_view() && !matches!(self, LdTyped | StoreTyped | BufInfo | ResInfo | Alloc | Consume)
    }

    /// Whether it compares a reference with a depth texture.
    pub fn compares(self) -> bool {
        matches!(self, Self::SampleC | Self::SampleCLz | Self::Gather4C | Self::Gather4PoC)
    }

    #[inline]
    pub fn takes_derivatives(self) -> bool {
        use Opcode::*;
        matches!(self, DerivX | DerivY | DerivXCoarse | DerivXFine | DerivYCoarse | DerivYFine)
            || matches!(self, Sample | SampleB | SampleC | Lod)
    }
}
