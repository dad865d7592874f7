//! The opcode table, which drives the parser, the decoder, the listing and the rules.

use crate::base::profile::{Profile, Stage};

macro_rules! opcodes {
    ($($variant:ident $name:literal $code:literal $writes:literal $sources:literal $slots:literal)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Opcode { $($variant,)+ }

        impl Opcode {
            pub fn from_name(name: &[u8]) -> Option<Self> {
                $(if name == $name.as_bytes() { return Some(Self::$variant); })+
                None
            }
        }

        const TABLE: &[Row] = &[$(
            Row { opcode: Opcode::$variant, name: $name, code: $code, writes: $writes, sources: $sources, slots: $slots, is_texture: matches!($name.as_bytes(), [b't', b'e', b'x', ..]) },
        )+];
    };
}

struct Row {
    opcode: Opcode,
    /// A name that ends in `_` takes a comparison there.
    name: &'static str,
    code: u32,
    writes: bool,
    sources: usize,
    is_texture: bool,
    /// The instruction slots that it takes, as a hexadecimal digit for each profile, or `-` where it does not exist:
    /// vs_1_1, vs_2_0, vs_2_x, vs_3_0; ps_1_1 to ps_1_4; ps_2_0, ps_2_x, ps_3_0.
    slots: &'static str,
}

opcodes! {
    Nop          "nop"               0  false  0  "0111 0000 111"
    Mov          "mov"               1  true   1  "1111 1111 111"
    Add          "add"               2  true   2  "1111 1111 111"
    Sub          "sub"               3  true   2  "1111 1111 111"
    Mad          "mad"               4  true   3  "1111 1111 111"
    Mul          "mul"               5  true   2  "1111 1111 111"
    Rcp          "rcp"               6  true   1  "1111 ---- 111"
    Rsq          "rsq"               7  true   1  "1111 ---- 111"
    Dp3          "dp3"               8  true   2  "1111 1111 111"
    Dp4          "dp4"               9  true   2  "1111 -221 111"
    Min          "min"              10  true   2  "1111 ---- 111"
    Max          "max"              11  true   2  "1111 ---- 111"
    Slt          "slt"              12  true   2  "1111 ---- ---"
    Sge          "sge"              13  true   2  "1111 ---- ---"
    Exp          "exp"              14  true   1  "a111 ---- 111"
    Log          "log"              15  true   1  "a111 ---- 111"
    Lit          "lit"              16  true   1  "1333 ---- ---"
    Dst          "dst"              17  true   2  "1111 ---- ---"
    Lrp          "lrp"              18  true   3  "-222 1111 222"
    Frc          "frc"              19  true   1  "3111 ---- 111"
    M4x4         "m4x4"             20  true   2  "4444 ---- 444"
    M4x3         "m4x3"             21  true   2  "3333 ---- 333"
    M3x4         "m3x4"             22  true   2  "4444 ---- 444"
    M3x3         "m3x3"             23  true   2  "3333 ---- 333"
    M3x2         "m3x2"             24  true   2  "2222 ---- 222"
    Call         "call"             25  false  1  "-222 ---- -22"
    CallNz       "callnz"           26  false  2  "-333 ---- -33"
    Loop         "loop"             27  false  2  "-333 ---- --3"
    Ret          "ret"              28  false  0  "-111 ---- -11"
    EndLoop      "endloop"          29  false  0  "-222 ---- --2"
    Label        "label"            30  false  1  "-000 ---- -00"
    Dcl          "dcl"              31  true   0  "0000 ---- 000"
    Pow          "pow"              32  true   2  "-333 ---- 333"
    Crs          "crs"              33  true   2  "-222 ---- 222"
    Sgn          "sgn"              34  true   3  "-333 ---- ---"
    Abs          "abs"              35  true   1  "-111 ---- 111"
    Nrm          "nrm"              36  true   1  "-333 ---- 333"
    SinCos       "sincos"           37  true   3  "-888 ---- 888"
    Rep          "rep"              38  false  1  "-333 ---- -33"
    EndRep       "endrep"           39  false  0  "-222 ---- -22"
    If           "if"               40  false  1  "-333 ---- -33"
    IfCompare    "if_"              41  false  2  "--33 ---- -33"
    Else         "else"             42  false  0  "-111 ---- -11"
    EndIf        "endif"            43  false  0  "-111 ---- -11"
    Break        "break"            44  false  0  "--11 ---- -11"
    BreakCompare "break_"           45  false  2  "--33 ---- -33"
    Mova         "mova"             46  true   1  "-111 ---- ---"
    DefB         "defb"             47  true   0  "-000 ---- -00"
    DefI         "defi"             48  true   0  "-000 ---- -00"
    TexCoord     "texcoord"         64  true   0  "---- 111- ---"
    TexCrd       "texcrd"           64  true   1  "---- ---1 ---"
    TexKill      "texkill"          65  true   0  "---- 1111 112"
    Tex          "tex"              66  true   0  "---- 111- ---"
    TexLd        "texld"            66  true   2  "---- ---1 111"
    TexLdP       "texldp"           66  true   2  "---- ---- 111"
    TexLdB       "texldb"           66  true   2  "---- ---- 116"
    TexBem       "texbem"           67  true   1  "---- 111- ---"
    TexBemL      "texbeml"          68  true   1  "---- 222- ---"
    TexReg2Ar    "texreg2ar"        69  true   1  "---- 111- ---"
    TexReg2Gb    "texreg2gb"        70  true   1  "---- 111- ---"
    TexM3x2Pad   "texm3x2pad"       71  true   1  "---- 111- ---"
    TexM3x2Tex   "texm3x2tex"       72  true   1  "---- 111- ---"
    TexM3x3Pad   "texm3x3pad"       73  true   1  "---- 111- ---"
    TexM3x3Tex   "texm3x3tex"       74  true   1  "---- 111- ---"
    TexM3x3Spec  "texm3x3spec"      76  true   2  "---- 111- ---"
    TexM3x3VSpec "texm3x3vspec"     77  true   1  "---- 111- ---"
    ExpP         "expp"             78  true   1  "1111 ---- ---"
    LogP         "logp"             79  true   1  "1111 ---- ---"
    Cnd          "cnd"              80  true   3  "---- 1111 ---"
    Def          "def"              81  true   0  "0000 0000 000"
    TexReg2Rgb   "texreg2rgb"       82  true   1  "---- -11- ---"
    TexDp3Tex    "texdp3tex"        83  true   1  "---- -11- ---"
    TexM3x2Depth "texm3x2depth"     84  true   1  "---- --1- ---"
    TexDp3       "texdp3"           85  true   1  "---- -11- ---"
    TexM3x3      "texm3x3"          86  true   1  "---- -11- ---"
    TexDepth     "texdepth"         87  true   0  "---- ---1 ---"
    Cmp          "cmp"              88  true   3  "---- -221 111"
    Bem          "bem"              89  true   2  "---- ---2 ---"
    Dp2Add       "dp2add"           90  true   3  "---- ---- 222"
    Dsx          "dsx"              91  true   1  "---- ---- -22"
    Dsy          "dsy"              92  true   1  "---- ---- -22"
    TexLdD       "texldd"           93  true   4  "---- ---- -33"
    SetP         "setp_"            94  true   2  "--11 ---- -11"
    TexLdL       "texldl"           95  true   2  "---2 ---- --2"
    BreakP       "breakp"           96  false  1  "--33 ---- -33"
    Phase        "phase"        0xfffd  false  0  "---- ---0 ---"
}

/// For each code, the first row that has it.
const BY_CODE: [Option<Opcode>; 97] = {
    let mut by_code = [None; 97];
    let mut row = TABLE.len();
    while row > 0 {
        row -= 1;
        if (TABLE[row].code as usize) < by_code.len() {
            by_code[TABLE[row].code as usize] = Some(TABLE[row].opcode);
        }
    }
    by_code
};

impl Opcode {
    fn row(self) -> &'static Row {
        &TABLE[self as usize]
    }

    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.opcode)
    }

    /// The opcode of an instruction token. Some share a code, and differ by profile or by the token's control bits.
    pub fn from_token(token: u32, profile: Profile) -> Option<Self> {
        let code = token & 0xffff;
        let first = BY_CODE.get(code as usize).copied().flatten();
        match first.or((code == Self::Phase.row().code).then_some(Self::Phase))? {
            opcode if profile.has_texture_temporaries() => Some(opcode),
            Self::TexCoord => Some(Self::TexCrd),
            Self::Tex => [Self::TexLd, Self::TexLdP, Self::TexLdB].get((token >> 16 & 3) as usize).copied(),
            opcode => Some(opcode),
        }
    }

    pub fn name(self) -> &'static str {
        self.row().name.trim_end_matches('_')
    }

    pub fn takes_comparison(self) -> bool {
        self.row().name.ends_with('_')
    }

    /// Whether the first operand has a destination's form. That of `texkill` has, although it is read.
    pub fn has_destination(self) -> bool {
        self.row().writes
    }

    pub fn source_count(self, profile: Profile) -> usize {
        match self {
            Self::TexLd if profile.major == 1 => 1,
            Self::SinCos if profile.major == 3 => 1,
            _ => self.row().sources,
        }
    }

    /// The numbers that follow a definition's register.
    pub fn value_count(self) -> usize {
        match self {
            Self::Def | Self::DefI => 4,
            Self::DefB => 1,
            _ => 0,
        }
    }

    /// The instruction slots that it takes, if the profile has it.
    pub fn slots(self, profile: Profile) -> Option<u32> {
        let column = match (profile.stage, profile.major, profile.minor) {
            (Stage::Pixel, 1, minor) => 4 + usize::from(minor.max(1)),
            (Stage::Pixel, 2, 0) => 10,
            (Stage::Pixel, 2, _) => 11,
            (Stage::Pixel, ..) => 12,
            (_, 1, _) => 0,
            (_, 2, 0) => 1,
            (_, 2, _) => 2,
            _ => 3,
        };
        char::from(self.row().slots.as_bytes()[column]).to_digit(16)
    }

    /// For a matrix instruction, the length of each dot product and the number of them.
    pub fn matrix_shape(self) -> Option<(u8, u8)> {
        match self {
            Self::M4x4 => Some((4, 4)),
            Self::M4x3 => Some((4, 3)),
            Self::M3x4 => Some((3, 4)),
            Self::M3x3 => Some((3, 3)),
            Self::M3x2 => Some((3, 2)),
            _ => None,
        }
    }

    #[inline]
    pub fn is_texture(self) -> bool {
        self.row().is_texture
    }

    pub fn is_declaration(self) -> bool {
        matches!(self, Self::Dcl | Self::Def | Self::DefI | Self::DefB)
    }
}
