// The compiler has this macro, and rhost's reading of the header does not.
#ifdef __GCC_HAVE_DWARF2_CFI_ASM
#define SPARE(TYPE) TYPE spare[3]; virtual int hidden();
#endif

struct Gauge {
  Gauge();
  virtual ~Gauge();
  SPARE(long)
  virtual int read();
  virtual int peak();
  int level;
};
struct Dial : Gauge {
  Dial();
  int peak() override;
  virtual int turn();
  int angle;
};

struct Token {
  Token();
  virtual ~Token();
  virtual int use() &&;
  virtual int use() &;
  virtual int use() const &;
  virtual int after();
};
struct Coin : Token {
  Coin();
  int use() && override;
  int use() & override;
};
