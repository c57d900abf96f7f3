"""The ideas of which headers are made, in many languages.

No list holds the next publisher's header, but that header is nearly always two or three of these: a NUMBER of
PLUGS, the ID of a STATION. A header only proposes a meaning, and the column's values must bear it out.
"""

from evplanner.files.importing.columns.terms import Terms

LATITUDE = Terms("""lat, latitud*, lati, *latitude, ylat, breitengrad, breedtegraad, breddegrad, breiddargráða,
    leveys*, szerokość, šířka, šírka, širina, szélesség, enlem, platuma, platums, laiuskraad, широта, ширина, lintang,
    vĩ độ, 위도, 緯度, 纬度, ละติจูด, خط العرض, קו רוחב""")
LONGITUDE = Terms("""lon, lng, long, longi, longitud*, *longitude, xlong, längengrad, lengtegraad, lengdegrad,
    længdegrad, pituus*, długość, délka, dĺžka, dužina, dolžina, hosszúság, boylam, ilguma, garums, pikkuskraad,
    долгота, довгота, дължина, bujur, kinh độ, 경도, 経度, 经度, 經度, ลองจิจูด, خط الطول, קו אורך""")
EAST = Terms("x, coorx, coordx, xcoord*, xkoord*, utmx, e koord, e coord, itä*, öst*, øst*, este")
NORTH = Terms("y, coory, coordy, ycoord*, ykoord*, utmy, n koord, n coord, pohjois*, norr*, norte")

ID = Terms("""id, ids, uid, uuid, *id, identif*, code, cod, codi*, kod, kode, ref, reference, key, kennung, tunnus,
    код, 번호, 아이디, 编号, 編號, 番号""")
NAME = Terms("""name, *name, nom, nome, nombre, naam, navn, namn, nimi, nazwa, název, názov, naziv, név, nume, adı,
    nama, title, denomin*, ubicaci*, emplaçament, location, locatie, site, название, назва, наименование, 소명, 장명,
    명칭, 이름, 名称, 名稱, 站名, 施設名""")
DISTRICT = Terms("""quartiere, municipi, comune, bairro, freguesia, concelho, wijk, buurt, gemeente, stadsdeel, kommun,
    kommune, bydel, kunta, dzielnica, gmina, obec, ilçe, mahalle, suburb, район, 시군구, 行政区, 行政區""")

NUMBER = Terms("""number*, num, nums, no, nr, n, nb, nbr, nbre, nombre, count, counts, cnt, qty, quant*, total*, tot,
    amount, *anzahl*, anz, *aantal*, *antal*, numero, nro, cantidad, cant, qtd*, liczba, ilość, počet, broj, število,
    szám*, darab, număr, sayı*, adet, *määrä, lkm, skaičius, skaits, arv, jumlah, số, количество, кількість, брой,
    αριθμός, πλήθος, 대수, 개수, 수량, 기수, 면수, 数, 數, จำนวน""")
CHARGER = Terms("*charger*, cargador*, carregador*, punjač*, töltő*, φορτιστ*, 충전기, 充電器")
OUTLET = Terms("""*chargepoint*, *chargingpoint*, point, points, *ofpoints, evse*, port, ports, *ofports,
    *outlet*, *stall, *stalls, pdc*, pdr, cp, cpnum, *ladepunkt*, *ladeplätze, *laadpunt*, oplaadpunt*, *laddpunkt*,
    *latauspiste*, punto*, punti, punts, ponto*, punkt*, bodů, bodov, puncte, 充电枪, 充電槍""")
POINT = OUTLET | CHARGER
PLUG = Terms("""*connect*, conect*, connett*, connex*, conex*, konekt*, *plug*, *socket*, *stecker*, *steckdose*,
    *anschlüsse, anschluss, *aansluiting*, stekker*, prise*, prese, presa, toma*, enchufe*, endoll*, *uttag*, *uttak*,
    *udtag*, kontakt, stik, pistoke*, gniazd*, złącz*, zásuv*, soket*, csatlakoz*, priz*, разъем*, коннектор*, 커넥터,
    插座, 插头, 接口, コネクタ""")
UNIT = Terms("""unit, units, *device*, post, posts, pile, piles, borne*, colonnin*, *säule*, *laadpa*, palen, *stolp*,
    equipo*, equipment*, postes, postos, dispenser*, stations, 充电桩, 充電樁""")
STATION = Terms("""*station*, *location*, site, pool, estaci*, estaç*, stazion*, stacj*, stanic*, locatie*, standort*,
    istasyon*, 충전소, 站""")
BAY = Terms("""spaces, space, bays, lots, spot, spots, places, nplaces, plaza*, *plätze, stellplätze,
    *plaatsen, *platser, *plasser, *pladser, *paikat, *paikko*, posti, stalli, vagas, lugares, miejsc*, míst*,
    stání, capaci*, kapacit*, kapasite*, cap, férőhely*, мест*, 구획수, 주차면, 면수, 车位, 車位, 泊位, 台数, 收容""")

POWER = Terms("""*power*, kw, kva, max kw, kilowatt*, watt*, output*, rating, *leistung*, puiss*, potenc*, potenz*,
    potênc*, *vermogen*, *effekt*, *teho, moc, mocy, výkon*, snaga, moč, teljesítmény*, putere, güç, gücü, galia,
    jauda, võimsus, daya, công suất, мощность, потужність, мощност, ισχύς, 용량, 출력, 충전량, 功率, 出力""")
SPEED = Terms("""*speed*, level*, niveau*, nivel*, livello, velocit*, velocid*, vitesse, snelheid, *geschwindigkeit*,
    current*, corrent*, corrient*, courant, strom*, ac dc, alimentazione, 속도, 급속, 速度""")
KIND = Terms("""*type*, *typ, *typen, tipo*, tipus, tip, art, arten, kind, class*, categor*, mode, modo, standard,
    soort, rodzaj, druh, vrsta, tür*, tyyppi, model*, caracter*, тип, τύπος, 타입, 구분, 종류, 类型, 類型, 型式,
    種類""")
STATUS = Terms("""*status*, statut*, état, estado, estat, stato, situaç*, situaci*, toestand, zustand, tila, stan,
    stav, stanje, állapot, durum*, *operational, operativ*, active, actif, aktiv, in service, статус, состояние,
    κατάσταση, 상태, 状态, 狀態, 状態""")
ACCESS = Terms("""access, acces, acceso, acesso, accesso, accessibility, *zugang*, *zugänglich*, toegang*,
    toegankelijk*, *tilgang*, adgang, dostęp*, přístup*, usage*, nutzung*, uso, gebruik*, доступ*, πρόσβαση,
    이용자제한, 개방""")
CLOSED_TO_SOME = Terms("restrict*, forbid*, prohibit*, beschränk*, 제한")
VEHICLE = Terms("vehic*, véhic*, veicol*, veícul*, fahrzeug*, voertuig*, 차종")
WHOLE = Terms("""total*, tot, gesamt*, insgesamt, *summe, sum, totaal, totalt, yhteensä, ogółem, razem, celkem, ukupno,
    összesen, toplam, всего, итого, σύνολο, συνολικ*, 합계, 총, 总, 總, 総, 合計""")

PEOPLE = Terms("""*population*, pop, *pop, popul*, popol*, pobla*, pob, pobtot, *einwohner*, *bevölk*, *befolk*,
    *bevolking*, *inwoner*, inw, inwo, *bewoner*, *invånare, *innbygger*, *indbygger*, folkmängd, folketal*, väestö*,
    asukka*, asukas*, habitant*, hab, abitanti, resident*, moradores, pessoas, personas, persone, persones, personnes,
    personen, person, persons, people, individu*, ind, inhabit*, ludność, ludności, mieszkańc*, obyvatel*, stanovni*,
    prebival*, népesség*, lakos*, locuitori, nüfus*, gyventoj*, iedzīvotāj*, rahva*, elanik*, penduduk, dân số, tot p,
    p tot, btot, bbtot, населен*, жител*, πληθυσμ*, 인구, 人口, ประชากร, السكان, אוכלוס*""")
HOUSEHOLDS = Terms("""household*, *haushalt*, huishouden*, hushåll, husholdning*, husstand*, famiglie, domicílios,
    llars, gospodarstw*, domácnost*, домохозяйств*, 가구, 세대, 世帯, 户数, 戶數""")
VALUE = Terms("value, obs value, val, valor, valeur, wert, all, t, count, anzahl, aantal, antal, dn, z")

EVERYBODY = Terms("all ages, all persons, all people, all residents, all usual residents, both sexes")
PART_OF_PEOPLE = Terms("""*male*, men, women, *männ*, *frauen, weiblich, hombres, mujeres, homes, dones, homens,
    mulheres, maschi*, femmin*, hommes, femmes, mannen, vrouwen, miehet, naiset, age*, under, over, alter, edad,
    foreign*, ausländ*, extranj*, stranieri, 남, 여자, 男, 女""")
RATE = Terms("""*dens*, *dicht*, percent*, pct, perc, porc*, share, *anteil*, rate, ratio, per, pro, avg, average,
    mean, median, index, change, growth, margin, error, rank, 밀도, 密度""")
NO_AMOUNT = Terms("""year, jahr, año, année, anno, jaar, month, date, datum, fecha, time, hour*, *phone*, tel, zip,
    *postal*, postcode, plz, house*, haus*, huis*, street, civico, floor*, levels, area, fläche, superficie, aland,
    awater, length, height, *höhe, price*, *preis*, prix, precio, prezzo, cost*, fee, tarif*, kwh, volt*, amp, amps,
    amperage, serial, version, quality, score, review*, session*, distance, duration, 요금""")
OCCUPANCY = Terms(
    "availab*, free, frei*, libre*, liberi, vrij*, vacan*, occup*, belegt*, in use, verfügbar*, disponib*"
)
TWO_WHEELS = Terms("""*bike*, bicycle*, bici*, *fahrrad*, fiets*, vélo*, moto, motos, motoc*, motorcycle*, motorrad*,
    scooter*, ciclomotor*, two wheel*, 2 wheel*, deux roues, 이륜, 機車, 駐輪""")
NOT_FOR_CARS = TWO_WHEELS | Terms("bus, buses, truck*, lkw, hgv, camion*")
_SET_APART = Terms("planned, other, geplant*, disab*, handicap*, pmr, behinder*, cng, lng, lpg, hydrogen")
NOT_INSTALLED = OCCUPANCY | NOT_FOR_CARS | _SET_APART
OWNER = Terms("""owner*, owned, propri*, propie*, eigent*, eigenaar, titular*, operator*, opérateur, operador,
    betreiber, promot*, provider, network, funding, sector, land, key, pmr, wheelchair, disab*, geocod*, submission,
    publish*, payment, hydrogen""")
