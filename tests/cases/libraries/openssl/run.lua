-- A digest, a cipher, base64 through BIOs, big numbers and a TLS context.
local rhost, ssl = require "rhost", require "ssl"
local digest, size = rhost.array("unsigned char", ssl.EVP_MAX_MD_SIZE), {}
local context = ssl.EVP_MD_CTX_new()
assert(ssl.EVP_DigestInit_ex(context, ssl.EVP_sha256(), nil) == 1 and ssl.EVP_DigestUpdate(context, "abc", 3) == 1)
assert(ssl.EVP_DigestFinal_ex(context, digest, size) == 1 and size[1] == ssl.EVP_MD_size(ssl.EVP_sha256()))
assert(rhost.string(digest, 2) == "\xba\x78"); context:free()
local cipher, out, length, rest = ssl.EVP_CIPHER_CTX_new(), rhost.array("unsigned char", 64), {}, {}
assert(ssl.EVP_EncryptInit_ex(cipher, ssl.EVP_aes_128_cbc(), nil, ("k"):rep(16), ("i"):rep(16)) == 1)
assert(ssl.EVP_EncryptUpdate(cipher, out, length, "secret", 6) == 1 and length[1] == 0)
assert(ssl.EVP_EncryptFinal_ex(cipher, out + length[1], rest) == 1 and rest[1] == 16); cipher:free()
local chain = ssl.BIO_push(ssl.BIO_new(ssl.BIO_f_base64()), ssl.BIO_new(ssl.BIO_s_mem()))
assert(ssl.BIO_write(chain, "hi", 2) == 2 and ssl.BIO_flush(chain) == 1)
local buffer, data = rhost.new "BUF_MEM *", rhost.new "char *"
ssl.BIO_get_mem_ptr(chain, buffer)
assert(rhost.string(buffer[1].data, buffer[1].length) == "aGk=\n")
assert(ssl.BIO_get_mem_data(chain, data) == 5 and data[1]:sub(1, 4) == "aGk="); chain:free_all()
local number = {}
assert(ssl.BN_dec2bn(number, "65536") == 5 and ssl.BN_num_bytes(number[1]) == 3 and ssl.BN_bn2hex(number[1]) == "010000")
ssl.BN_free(number[1])
local tls = ssl.SSL_CTX_new(ssl.TLS_client_method())
assert(ssl.SSL_CTX_set_min_proto_version(tls, ssl.TLS1_2_VERSION) == 1)
local connection = ssl.SSL_new(tls)
assert(ssl.SSL_set_tlsext_host_name(connection, "example.com") == 1)
assert(ssl.SSL_get_servername(connection, ssl.TLSEXT_NAMETYPE_host_name) == "example.com")
assert(ssl.sk_SSL_CIPHER_num(ssl.SSL_get_ciphers(connection)) > 0)
connection:free(); tls:free()
ssl.OPENSSL_free(ssl.OPENSSL_malloc(16))
